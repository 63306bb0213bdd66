// What a tool may ask of the LMS's page.
const toolFrame = (source) => [...document.querySelectorAll("iframe")].find((each) => each.contentWindow === source);
const stored = new Map();
let unloadMessage = null;
const answers = {
  "lti.capabilities": () => ({ supported_messages: Object.keys(answers).map((subject) => ({ subject })) }),
  // LTI Platform Storage, with a shelf for each origin.
  "lti.put_data": ({ key, value }, origin) => {
    stored.set(`${origin} ${key}`, value);
    return { key, value };
  },
  "lti.get_data": ({ key }, origin) => ({ key, value: stored.get(`${origin} ${key}`) }),
  "lti.frameResize": ({ height }, origin, source) => {
    const frame = toolFrame(source);
    if (frame && height > 0) frame.style.height = `${Number(height) + frame.offsetHeight - frame.clientHeight}px`;
  },
  "lti.fetchWindowSize": () => ({ width: innerWidth, height: innerHeight, scrollY }),
  "lti.scrollToTop": (data, origin, source) => void toolFrame(source)?.scrollIntoView(),
  "lti.setUnloadMessage": ({ message }) => void (unloadMessage = message || true),
  "lti.removeUnloadMessage": () => void (unloadMessage = null),
};
addEventListener("message", ({ source, origin, data }) => {
  if (typeof data?.subject !== "string" || data.subject.endsWith(".response")) return;
  const name = data.subject.replace(/^org\.imsglobal\./, "");
  const reply = Object.hasOwn(answers, name)
    ? answers[name](data, origin, source)
    : { error: { code: "unsupported_subject", message: "The practice LMS does not know this message." } };
  // A page that is being left, or one in a sandbox, cannot be answered.
  if (source && origin !== "null") {
    source.postMessage({ ...reply, subject: `${data.subject}.response`, message_id: data.message_id }, origin);
  }
});
addEventListener("beforeunload", (event) => unloadMessage && event.preventDefault());
// The next page in the frame may not say how tall it is.
addEventListener("submit", ({ submitter }) => {
  if (!submitter?.formTarget) document.querySelector("iframe").style.height = "";
});
