// The theme writes a chosen file's name into the nearest text field, which only its own widget has.
document.addEventListener("DOMContentLoaded", () => {
  for (const input of document.querySelectorAll("input[type=file]:not([class])")) {
    input.hasChangeListener = true;
  }
});
