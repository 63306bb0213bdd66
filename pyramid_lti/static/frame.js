// pyramid_lti: fits the LMS's frame, opens links in new tabs, and guards unsaved changes.
(() => {
  "use strict";
  const script = document.currentScript;
  const base = new URL("..", script.src).href.replace(/\/$/, "");
  const framed = parent !== window;
  // None of these messages is secret, and the page does not know the LMS's origin.
  const tellLMS = (subject, members) => framed && parent.postMessage({ subject, ...members }, "*");

  // Height

  let told = { height: 0, viewport: 0 };

  function resize() {
    const height = Math.ceil(Math.max(
      document.documentElement.getBoundingClientRect().height,
      document.body?.scrollHeight ?? 0,
    ));
    // A page that is always a little taller than its frame would make the frame grow for ever.
    const grewWithFrame = innerHeight !== told.viewport
      && height - innerHeight === told.height - told.viewport;
    if (height && height !== told.height && !(told.height && grewWithFrame)) {
      tellLMS("lti.frameResize", { height });
    }
    told = { height, viewport: innerHeight };
  }

  function keepFitting() {
    const observer = new ResizeObserver(resize);
    observer.observe(document.documentElement);
    observer.observe(document.body);
  }

  function scrollToTop() {
    scrollTo(0, 0);
    tellLMS("lti.scrollToTop");
  }

  // Unsaved changes

  let unsaved = false;

  function setUnsaved(message) {
    unsaved = true;
    tellLMS("lti.setUnloadMessage", { message: String(message || document.title) });
  }

  function clearUnsaved() {
    if (unsaved) tellLMS("lti.removeUnloadMessage");
    unsaved = false;
  }

  const guarded = (event) => event.target.closest?.("form[data-lti-unsaved]");
  addEventListener("input", (event) => {
    if (guarded(event) && !unsaved) setUnsaved(guarded(event).dataset.ltiUnsaved);
  });
  addEventListener("submit", (event) => guarded(event) && !event.defaultPrevented && clearUnsaved());
  addEventListener("reset", (event) => guarded(event) && clearUnsaved());
  addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
  addEventListener("pagehide", clearUnsaved);

  // New tabs. A tab never sees a frame's cookie, so its link goes by way of a one-use ticket.

  const SESSION = ["lti_launch", "lti_session"];
  const TICKET_MILLISECONDS = 60_000;
  let spare = null;

  function ownLink(event) {
    const link = event.target.closest?.("a[href], area[href]");
    const own = typeof link?.href === "string" && `${link.href.split(/[?#]/)[0]}/`.startsWith(`${base}/`);
    return own && !link.href.startsWith(`${base}/lti/tab`) ? link : null;
  }

  function sessionQuery(link) {
    const source = [link.search, location.search].map((text) => new URLSearchParams(text))
      .find((query) => query.has(SESSION[0])) ?? [];
    return new URLSearchParams([...source].filter(([name]) => SESSION.includes(name))).toString();
  }

  function ticketFor(link) {
    const query = sessionQuery(link);
    if (spare?.query !== query || Date.now() - spare.time > TICKET_MILLISECONDS) {
      const asked = spare = { query, time: Date.now() };
      asked.answer = fetch(`${base}/lti/tab?${query}`, { method: "POST" })
        .then((reply) => reply.json()).catch(() => ({}))
        .then(({ ticket }) => { asked.ticket = ticket ?? null; });
    }
    return spare;
  }

  function byTicket(href, ticket) {
    if (!ticket) return href;
    const url = new URL(href);
    const kept = url.search.slice(1).split("&").filter((field) => !SESSION.includes(field.split("=")[0]));
    url.search = kept.join("&");
    const next = url.href.slice(base.length).replace(/^\/?/, "/");
    return `${base}/lti/tab?${new URLSearchParams({ ticket, next })}`;
  }

  function leavesFrame(event, link) {
    if (event.type === "contextmenu") return true;
    if (event.button > 0) return event.button === 1;
    // Chromium sends no frame's cookie with a download. A token in the URL gets there as it is.
    if (link.hasAttribute("download")) return !link.search.includes(`${SESSION[1]}=`);
    const target = link.target || document.querySelector("base[target]")?.target || "_self";
    const inPage = target === "_self" || [...document.querySelectorAll("iframe")].some((each) => each.name === target);
    return !inPage || event.ctrlKey || event.metaKey || event.shiftKey;
  }

  // The browser reads the link's attributes after the event, and then they are put back.
  function lend(link, href) {
    const changes = { href, referrerpolicy: "same-origin" };
    const before = Object.keys(changes).map((name) => [name, link.getAttribute(name)]);
    for (const [name, value] of Object.entries(changes)) link.setAttribute(name, value);
    return () => {
      for (const [name, value] of before) {
        if (value === null) link.removeAttribute(name);
        else link.setAttribute(name, value);
      }
    };
  }

  let restore = null;

  function putBack() {
    restore?.();
    restore = null;
  }

  function openWithTicket(event) {
    const link = ownLink(event);
    if (!link || event.defaultPrevented || !leavesFrame(event, link)) return;
    const href = link.href, asked = ticketFor(link), isMenu = event.type === "contextmenu";
    if (asked.ticket === undefined && isMenu) return;
    spare = null;
    // WebKit proves where a link comes from only by its Referer, and may open no tab by itself
    // for a middle button that it reports as a click.
    const isOdd = link.relList.contains("noreferrer") || (event.type === "click" && event.button === 1);
    if (asked.ticket !== undefined && (isMenu || !isOdd)) {
      restore = lend(link, byTicket(href, asked.ticket));
      if (!isMenu) setTimeout(putBack);
      return;
    }
    // The ticket may still be on its way, but only during the click may a window be opened.
    event.preventDefault();
    if (link.hasAttribute("download") && event.button === 0) {
      const { download } = link;
      asked.answer.then(() => {
        Object.assign(document.createElement("a"), { download, href: byTicket(href, asked.ticket) }).click();
      });
      return;
    }
    const target = (event.button === 0 && link.target) || "_blank";
    const replacesPage = ["_top", "_parent"].includes(target);
    const tab = replacesPage ? null : open("", target);
    asked.answer.then(() => {
      const url = byTicket(href, asked.ticket);
      if (replacesPage) open(url, target);
      else if (tab) tab.location = url;
    });
  }

  // A form that is sent by GET drops its action's query, and with it the launch.
  addEventListener("submit", ({ target: form }) => {
    if ((form.getAttribute("method") ?? "get").toLowerCase() !== "get") return;
    const action = new URL(form.getAttribute("action") ?? "", document.baseURI);
    for (const name of SESSION) {
      if (!action.searchParams.has(name) || form.querySelector(`[name=${name}]`)) continue;
      const field = { type: "hidden", name, value: action.searchParams.get(name) };
      form.append(Object.assign(document.createElement("input"), field));
    }
  });

  if (framed) {
    for (const type of ["click", "auxclick", "contextmenu"]) addEventListener(type, openWithTicket);
    for (const type of ["pointerdown", "keydown"]) addEventListener(type, putBack, true);
    // Fetched ahead, because a context menu cannot wait for it.
    for (const type of ["pointerover", "focusin"]) {
      addEventListener(type, (event) => ownLink(event) && ticketFor(ownLink(event)));
    }
    if (script.dataset.resize !== "false") {
      if (document.body) keepFitting();
      else addEventListener("DOMContentLoaded", keepFitting);
    }
  }

  window.ltiFrame = { resize, scrollToTop, setUnsaved, clearUnsaved };
})();
