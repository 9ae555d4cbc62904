// Sends a folder one file at a time, with the path of each, and then opens the preview.
(() => {
  const form = document.getElementById("drop");
  const [zone, status, bar, retry] = ["zone", "status", "bar", "retry"].map((name) => document.getElementById(`drop-${name}`));
  const AT_ONCE = 2;
  let waiting = [], addresses = null, total = 0, sent = 0, count = 0, busy = false;

  const say = (text, tone) => {
    status.textContent = text;
    status.className = `notice ${tone}`;
    status.hidden = false;
  };

  const post = (url, body, onProgress) =>
    new Promise((resolve, reject) => {
      const request = new XMLHttpRequest();
      request.open("POST", url);
      request.responseType = "json";
      request.setRequestHeader("Accept", "application/json");
      request.setRequestHeader("X-CSRFToken", form.elements.csrfmiddlewaretoken.value);
      request.upload.onprogress = (event) => onProgress?.(event.loaded / event.total);
      request.onerror = () => reject(new Error("The connection was lost, or the file cannot be read."));
      request.onload = () =>
        request.status === 200 && request.response
          ? resolve(request.response)
          : reject(new Error(request.response?.detail ?? `The server answered ${request.status}.`));
      request.send(body);
    });

  async function sendOne({ file, path }) {
    const body = new FormData();
    body.append("path", path);
    body.append("file", file);
    await post(addresses.files, body, (share) => (bar.value = (sent + share * file.size) / total));
    sent += file.size;
  }

  async function sendAll() {
    if (!form.elements.project.value) {
      form.elements.project.focus();
      return say("Choose the project. The files are then sent.", "warn");
    }
    busy = true;
    retry.hidden = true;
    bar.hidden = false;
    const queue = waiting, failed = [];
    let problem = "";
    try {
      if (!addresses) {
        const fields = new FormData(form);
        fields.delete("uploads");
        fields.set("name", queue[0].path.split("/")[0].replace(/\.zip$/i, "").slice(0, 200));
        addresses = await post(form.action, fields);
      }
      const work = async () => {
        for (let next; (next = queue.shift()); ) {
          say(`Sending ${next.path} (${count - queue.length} of ${count})`, "info");
          await sendOne(next).catch((error) => {
            failed.push(next);
            problem = `${next.path}: ${error.message}`;
          });
        }
      };
      await Promise.all(Array.from({ length: AT_ONCE }, work));
      waiting = failed;
    } catch (error) {
      problem = error.message;
    }
    busy = false;
    if (!problem) return location.assign(addresses.next);
    say(`${waiting.length} of ${count} files were not sent. ${problem}`, "bad");
    retry.hidden = false;
    const onward = retry.querySelector("a");
    onward.hidden = !addresses;
    onward.href = addresses?.next ?? "";
  }

  function begin(files) {
    if (busy) return;
    if (!files.length) return say("There is no file in it.", "warn");
    [waiting, addresses, sent, count] = [files, null, 0, files.length];
    total = files.reduce((sum, one) => sum + one.file.size, 0) || 1;
    sendAll();
  }

  async function filesIn(entry) {
    if (entry.isFile) return [{ file: await new Promise((done, fail) => entry.file(done, fail)), path: entry.fullPath.slice(1) }];
    const reader = entry.createReader(), found = [];
    // A browser gives the entries of a folder a hundred at a time.
    for (let some; (some = await new Promise((done, fail) => reader.readEntries(done, fail))).length; )
      for (const one of some) found.push(...(await filesIn(one)));
    return found;
  }

  zone.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", async (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
    const dropped = items.map((item) => [item.webkitGetAsEntry(), item.getAsFile()]);
    try {
      const found = dropped.map(([entry, file]) => (entry ? filesIn(entry) : [{ file, path: file.name }]));
      begin((await Promise.all(found)).flat());
    } catch (error) {
      say(`The folder cannot be read: ${error.message}`, "bad");
    }
  });
  for (const input of form.querySelectorAll("input[type=file]"))
    input.addEventListener("change", () => begin([...input.files].map((file) => ({ file, path: file.webkitRelativePath || file.name }))));
  form.elements.project.addEventListener("change", () => waiting.length && !busy && !addresses && sendAll());
  retry.querySelector("button").addEventListener("click", sendAll);
  addEventListener("beforeunload", (event) => busy && event.preventDefault());
})();
