// Keeps each [data-live] element showing what the server makes of a form as it stands.
"use strict";

function keepLive(target) {
  const form = document.getElementById(target.dataset.form);
  const posts = "post" in target.dataset;
  let timer, controller;

  async function load() {
    controller?.abort();
    controller = new AbortController();
    const { signal } = controller;
    const inputs = [...(form?.querySelectorAll("[data-live-input]") ?? [])];
    const query = new URLSearchParams(inputs.map((input) => [input.name, input.value]));
    const options = posts ? { method: "POST", body: new FormData(form) } : {};
    target.setAttribute("aria-busy", "true");
    try {
      const response = await fetch(`${target.dataset.live}?${query}`, { ...options, signal });
      if (!response.ok || response.redirected) throw new Error(response.statusText);
      target.innerHTML = await response.text();
    } catch {
      if (signal.aborted) return;
      target.textContent = target.dataset.failure;
    }
    target.removeAttribute("aria-busy");
  }

  form?.addEventListener("input", (event) => {
    if (!posts && !("liveInput" in event.target.dataset)) return;
    clearTimeout(timer);
    timer = setTimeout(load, 400);
  });
  if (!posts) load();
}

document.querySelectorAll("[data-live]").forEach(keepLive);
document.querySelectorAll("form[data-confirm]").forEach((form) => {
  form.addEventListener("submit", (event) => {
    if (!confirm(form.dataset.confirm)) event.preventDefault();
  });
});
