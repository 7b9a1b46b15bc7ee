"use strict";
const box = document.getElementById("search");
const rows = [...document.querySelectorAll(".matrix tbody tr")];
const plain = (text) => text.toLowerCase().replaceAll("_", " ");
const texts = rows.map((row) => plain(row.textContent));

function filter() {
  const words = plain(box.value).split(/\s+/).filter(Boolean);
  rows.forEach((row, n) => {
    row.hidden = !words.every((word) => texts[n].includes(word));
  });
  const shown = rows.filter((row) => !row.hidden).length;
  const reason = words.length ? `, those that match “${box.value}”` : "";
  document.getElementById("shown").textContent = `Showing ${shown} of ${rows.length}${reason}.`;
}

// "#q=words" searches. Any other fragment uncovers its target, even a row that was filtered out.
function follow(fragment) {
  const query = new URLSearchParams(fragment).get("q");
  const target = document.getElementById(query === null ? fragment : "requirements");
  if (query !== null || target?.hidden) box.value = query ?? "";
  filter();
  if (target?.matches(".property")) target.querySelector("details")?.setAttribute("open", "");
  target?.closest("details")?.setAttribute("open", "");
  target?.scrollIntoView();
}

box.addEventListener("input", filter);
document.addEventListener("click", (event) => {
  const link = event.target.closest("a");
  if (link && link.hash === location.hash) follow(link.hash.slice(1));
});
document.getElementById("sources").addEventListener("change", (event) => {
  for (const source of document.querySelectorAll(".property details")) {
    source.open = event.target.checked;
  }
});
addEventListener("hashchange", () => follow(location.hash.slice(1)));
for (const control of document.querySelectorAll(".on-screen")) control.hidden = false;
follow(location.hash.slice(1));
