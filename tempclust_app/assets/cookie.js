// Holds "SECRET.ANALYSIS.HAS_WORK" for the server. All tabs share the cookie, so a tab writes it
// again whenever it may be the next to connect. Each tab also has a copy in its session storage,
// which tells tabs apart after a restart, and stands in where cookies are refused.
const attempt = (action) => {
  try {
    return action() || "";
  } catch {
    return ""; // A frame may be denied both kinds of storage.
  }
};

export default function ({ data, setTriggerValue }) {
  const address = new URL(location.href);
  if (data.host) {
    address.hostname = data.host;
    if (data.ticket) address.searchParams.set("ticket", data.ticket);
    return location.replace(address);
  }
  const cookie = () =>
    attempt(() => document.cookie.match(`(?:^|; )${data.name}=([^;]*)`)?.[1]);
  const own = () => attempt(() => sessionStorage.getItem(data.name));
  const secure = location.protocol === "https:" ? "; Secure" : "";
  const write = () => {
    attempt(() => (document.cookie = `${data.name}=${data.value}; ${data.attributes}${secure}`));
    attempt(() => sessionStorage.setItem(data.name, data.value));
  };

  const [secret] = (cookie() || own()).split(".");
  const [, analysis, hasWork] = (own() || cookie()).split(".");
  if (data.asking && secret && !data.value.startsWith(`${secret}.${analysis}.`)) {
    return setTriggerValue("held", `${secret}.${analysis}.${hasWork}`);
  }
  write();
  if (data.reload) {
    if (!cookie()) address.searchParams.delete("ticket");
    return location.replace(address);
  }
  const storage = cookie() ? "cookie" : own() ? "tab" : "none";
  if (storage !== data.storage) setTriggerValue("storage", storage);

  if (!window.tempclustWrite) {
    for (const event of ["focus", "beforeunload", "pagehide"]) {
      addEventListener(event, () => window.tempclustWrite());
    }
  }
  window.tempclustWrite = write;
}
