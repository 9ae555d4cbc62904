// A page reloads when a job that it shows has ended. That must not cut off a click on its way, nor take away
// what was typed, ticked or is playing: then the job's badge offers the reload instead.
(() => {
  let inUse = false;
  const use = () => (inUse = true);
  addEventListener("beforeunload", use);
  addEventListener("pageshow", () => (inUse = false));
  for (const name of ["input", "play"]) document.addEventListener(name, use, { capture: true });

  // The server sends a message once. A short job would wipe it before it is read, so it is carried over the reload.
  // Those of success only say that the job has begun.
  const key = `messages ${location.pathname}`;
  const keepMessages = () => {
    const shown = document.querySelectorAll("main > .notice[role=status]:not(.success)");
    sessionStorage.setItem(key, JSON.stringify([...shown].map((one) => [one.className, one.textContent])));
  };
  for (const [className, textContent] of JSON.parse(sessionStorage.getItem(key) ?? "[]").reverse()) {
    const message = Object.assign(document.createElement("p"), { className, textContent });
    message.setAttribute("role", "status");
    document.querySelector("main")?.prepend(message);
  }
  sessionStorage.removeItem(key);

  document.addEventListener("htmx:beforeOnLoad", (event) => {
    const { xhr, target } = event.detail;
    if (!xhr.getResponseHeader("HX-Refresh")) return;
    if (!inUse) return keepMessages();
    event.preventDefault();
    htmx.swap(target, xhr.response, { swapStyle: "outerHTML" });
  });
})();
