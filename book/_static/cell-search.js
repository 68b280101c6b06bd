// Filters the scorecard's table of all cells by the words typed into the search box.
document.addEventListener("DOMContentLoaded", () => {
  const box = document.getElementById("cell-search");
  if (!box) return;
  const rows = [...box.closest("section").querySelectorAll("tbody tr")];
  const texts = rows.map((row) => [...row.cells].map((c) => c.textContent).join(" ").toLowerCase());
  const status = document.getElementById("cell-count");
  const filter = () => {
    const words = box.value.toLowerCase().split(/\s+/);
    let found = 0;
    rows.forEach((row, i) => {
      const matches = words.every((word) => texts[i].includes(word));
      row.hidden = !matches || ++found > 25;
    });
    status.textContent = `${found} values match` + (found > 25 ? "; the first 25 are shown." : ".");
  };
  box.addEventListener("input", filter);
  filter();
});
