// LTI Platform Storage, with a shelf for each origin.
const stored = new Map();
addEventListener("message", ({ source, origin, data }) => {
  if (!["lti.put_data", "lti.get_data"].includes(data?.subject)) return;
  const { subject, message_id, key } = data, place = `${origin} ${key}`;
  if (subject === "lti.put_data") stored.set(place, data.value);
  source.postMessage({ subject: `${subject}.response`, message_id, key, value: stored.get(place) }, origin);
});
