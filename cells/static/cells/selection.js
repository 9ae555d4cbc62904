// The buttons above a cell list act on the ticked cells or, with none ticked, on all that are listed.
(() => {
  const form = document.getElementById("selection");
  const caption = form.querySelector("[data-all]");
  const boxes = [...document.querySelectorAll("input[form=selection]")];
  const all = Object.assign(document.createElement("input"), { type: "checkbox", ariaLabel: "Select this page" });
  boxes[0].closest("table").querySelector("th").append(all);

  function update() {
    const ticked = boxes.filter((box) => box.checked).length;
    caption.textContent = ticked ? `With the ${ticked} ticked:` : caption.dataset.all;
    for (const filter of form.querySelectorAll("[data-unless-ticked]")) filter.disabled = ticked > 0;
    all.checked = ticked === boxes.length;
  }

  let previous;
  boxes.forEach((box, index) =>
    box.addEventListener("click", (event) => {
      const from = event.shiftKey ? (previous ?? index) : index;
      for (const other of boxes.slice(Math.min(from, index), Math.max(from, index))) other.checked = box.checked;
      previous = index;
      update();
    }),
  );
  all.addEventListener("change", () => {
    for (const box of boxes) box.checked = all.checked;
    update();
  });
  addEventListener("pageshow", update);
})();
