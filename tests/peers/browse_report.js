// Opens a report of `verify` in headless Chromium, and prints what it shows as JSON.
const { open } = require("./browser.js");

/** The width of a figure's decoded photo, and the median distance of its circles from their lines. */
async function measure(figure) {
  const photo = Object.assign(new Image(), { src: figure.querySelector("image").getAttribute("href") });
  await photo.decode();
  const distances = [...figure.querySelectorAll("g")].map(({ children: [circle, line] }) => {
    let nearest = 1e9;
    const length = line.points.length ? Math.min(line.getTotalLength(), 2000) : -1;
    for (let along = 0; along <= length; along += 1) {
      const { x, y } = line.getPointAtLength(along);
      nearest = Math.min(nearest, Math.hypot(x - circle.cx.baseVal.value, y - circle.cy.baseVal.value));
    }
    return nearest;
  });
  return { imageWidth: photo.naturalWidth, distance: distances.sort((a, b) => a - b)[distances.length >> 1] };
}

(async () => {
  const { browser, page, seen } = await open(process.argv[2]);
  seen.rows = [];
  for (const row of await page.locator(".pair").all()) {
    seen.rows.push(await Promise.all((await row.locator("figure").all()).map((figure) => figure.evaluate(measure))));
  }
  seen.text = await page.innerText("body");
  seen.title = await page.title();
  console.log(JSON.stringify(seen));
  await browser.close();
})();
