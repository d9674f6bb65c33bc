// A browser's tabs share the cookie, which also names the workspace to show. So a tab writes it
// again whenever it may be the next to connect.
(function (cookie, reload) {
  const write = () => {
    document.cookie = window.tempclustCookie + (location.protocol === "https:" ? "; Secure" : "");
  };
  if (!window.tempclustCookie) {
    for (const event of ["focus", "beforeunload", "pagehide"]) addEventListener(event, write);
    addEventListener("online", () => document.hidden || write());
  }
  window.tempclustCookie = cookie;
  write();
  if (reload) location.reload();
})
