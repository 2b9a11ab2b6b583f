"use strict";
const table = document.querySelector("#records table");
const headers = table ? [...table.tHead.rows[0].cells] : [];
const rows = table ? [...table.tBodies[0].rows] : [];
const tip = document.getElementById("tip");

// Numbers come before texts, and empty cells last, in either direction.
function sortBy(header, column) {
	const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
	const keyed = rows.map(row => {
		const text = row.cells[column].textContent, number = Number(text);
		return { row, text, number, kind: text === "" ? 2 : Number.isNaN(number) ? 1 : 0 };
	});
	keyed.sort((a, b) => a.kind - b.kind || sign * (a.kind ? a.text.localeCompare(b.text) : a.number - b.number));
	headers.forEach(other => other.removeAttribute("aria-sort"));
	header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
	table.tBodies[0].replaceChildren(...keyed.map(item => item.row));
}

headers.forEach((header, column) => {
	const button = document.createElement("button");
	button.append(...header.childNodes);
	header.append(button);
	header.addEventListener("click", () => sortBy(header, column));
});

let pointed;

function show(row, event) {
	pointed?.classList.remove("pointed");
	pointed = row;
	tip.hidden = !row;
	if (!row) return;
	row.classList.add("pointed");
	tip.replaceChildren(...headers.flatMap((header, column) => {
		const [label, value] = [document.createElement("dt"), document.createElement("dd")];
		label.textContent = header.textContent;
		value.textContent = row.cells[column].textContent;
		return value.textContent ? [label, value] : [];
	}));
	const gap = 14, view = document.documentElement;
	const beside = (at, size, room) => Math.max(0, at + gap + size < room ? at + gap : at - gap - size) + "px";
	tip.style.left = beside(event.clientX, tip.offsetWidth, view.clientWidth);
	tip.style.top = beside(event.clientY, tip.offsetHeight, view.clientHeight);
}

for (const panel of document.querySelectorAll("[data-spots]")) {
	const svg = panel.querySelector("svg");
	const spots = panel.dataset.spots.split(",").filter(Boolean).map(spot => spot.split(" ").map(Number));
	const point = event => {
		const box = svg.getBoundingClientRect(), scale = box.width / svg.viewBox.baseVal.width;
		let nearest, least = event.pointerType === "touch" ? 24 : 10; // pixels
		for (const [x, y, row] of spots) {
			const distance = Math.hypot(box.left + x * scale - event.clientX, box.bottom - y * scale - event.clientY);
			if (distance <= least) [nearest, least] = [rows[row], distance];
		}
		show(nearest, event);
	};
	panel.addEventListener("pointermove", point);
	panel.addEventListener("pointerdown", point);
	panel.addEventListener("pointerleave", event => event.pointerType === "touch" || show());
}
addEventListener("scroll", () => show());
