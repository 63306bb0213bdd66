// LTI Platform Storage. Only the platform's own origin is spoken to, or listened to.
function askPlatform(storage, subject, value) {
  return new Promise((resolve, reject) => {
    const frame = storageFrame(storage.target);
    // Older platforms know only the longer name. Doing either twice does no harm.
    const waiting = new Map([subject, `org.imsglobal.${subject}`].map(
      (name) => [`${storage.key}-${name}-${Math.random()}`, name],
    ));
    addEventListener("message", ({ source, origin, data }) => {
      if (source !== frame || origin !== storage.origin) return;
      if (!waiting.has(data?.message_id) || !`${data.subject}`.endsWith(`${subject}.response`)) return;
      waiting.delete(data.message_id);
      if (!data.error) resolve(data.value);
      else if (!waiting.size) reject(data.error);
    });
    setTimeout(reject, 3000);
    for (const [message_id, name] of waiting) {
      frame.postMessage({ subject: name, message_id, key: storage.key, value }, storage.origin);
    }
  });
}

function storageFrame(target) {
  if (target === "_parent") return parent;
  try {
    return parent.frames[target] ?? top.frames[target];
  } catch {
    return top.frames[target];  // another origin's window throws for a name that it lacks
  }
}
