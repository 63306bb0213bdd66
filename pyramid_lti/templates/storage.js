// LTI Platform Storage. Only the platform's own origin is spoken to, or listened to.
function askPlatform(storage, subject, value) {
  return new Promise((resolve, reject) => {
    const frame = storage.target === "_parent" ? parent : parent.frames[storage.target];
    const message_id = `${storage.key}-${subject}-${Math.random()}`;
    addEventListener("message", ({ source, origin, data }) => {
      if (source !== frame || origin !== storage.origin) return;
      if (data?.subject !== `${subject}.response` || data.message_id !== message_id) return;
      if (data.error) reject(data.error);
      else resolve(data.value);
    });
    setTimeout(reject, 3000);
    frame.postMessage({ subject, message_id, key: storage.key, value }, storage.origin);
  });
}
