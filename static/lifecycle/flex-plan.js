// Asks the server for the Flex fee as the stages are typed, so that the arithmetic exists once.
document.addEventListener("DOMContentLoaded", () => {
  const plan = document.getElementById("flex-plan");
  if (!plan) return;
  const form = plan.closest("form");
  const matters = /^(flex_stages-\d|tariff$|capacity_kw$|expected_kwh$|flex_kwh$|term_years$)/;
  let waiting, latest;

  async function refresh() {
    const query = new URLSearchParams([...new FormData(form)].filter(([name]) => matters.test(name)));
    const asked = (latest = fetch(`${plan.dataset.url}?${query}`, { redirect: "error" })
      .then((response) => (response.ok ? response.text() : ""))
      .catch(() => ""));
    const html = await asked;
    if (asked === latest) plan.innerHTML = html;
  }

  function refreshSoon() {
    clearTimeout(waiting);
    waiting = setTimeout(refresh, 250);
  }

  form.addEventListener("input", (event) => matters.test(event.target.name) && refreshSoon());
  document.addEventListener("formset:removed", refreshSoon);
  refresh();
});
