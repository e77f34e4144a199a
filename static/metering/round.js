// Saves a row on Enter or on leaving its field, and moves on. What is not saved stays in its field.
const round = document.getElementById("round");
const fields = () => [...round.querySelectorAll("[name=value]")];

async function save(row) {
  const field = row.elements.value;
  if (!field.value.trim() || field.readOnly) return;
  field.readOnly = true;
  try {
    const request = { method: "POST", body: new FormData(row), headers: { "X-Row-Only": "1" } };
    const response = await fetch(location.href, { ...request, redirect: "error" });
    if (!response.ok) throw new Error(response.statusText);
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    show(row, page.querySelector(".round-stop"));
  } catch {
    const state = row.querySelector(".round-state");
    state.className = "round-state hp-error";
    state.textContent = round.dataset.unsaved;
  }
  field.readOnly = false;
}

function show(row, saved) {
  if ("taken" in saved.dataset && !("taken" in row.dataset)) {
    row.dataset.taken = "";
    document.getElementById("round-missing").textContent -= 1;
  }
  row.elements.value.value = saved.elements.value.value;
  row.elements.value.ariaInvalid = saved.elements.value.ariaInvalid;
  row.querySelector(".round-state").replaceWith(saved.querySelector(".round-state"));
}

round.addEventListener("submit", (event) => {
  event.preventDefault();
  save(event.target);
  const later = fields().slice(fields().indexOf(event.target.elements.value) + 1);
  later.find((field) => !("taken" in field.form.dataset))?.focus();
});
round.addEventListener("change", (event) => save(event.target.form));
addEventListener("beforeunload", (event) => {
  if (fields().some((field) => field.value)) event.preventDefault();
});
