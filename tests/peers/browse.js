// Opens a page in headless Chromium, uses it as a person would, and prints what happened as JSON.
const { open } = require("./browser.js");

(async () => {
  const { browser, page, seen } = await open(process.argv[2]);
  seen.text = await page.innerText("body");
  seen.axisColors = await page.evaluate(() => {
    const canvas = document.querySelector("canvas");
    const pixels = new Uint32Array(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer);
    return [0xff5a5aff, 0xff6bd34f, 0xffff9b5a].map((color) => pixels.includes(color));
  });

  const pictures = new Set();
  const drag = async () => {
    await page.mouse.move(700, 300);
    await page.mouse.down();
    await page.mouse.move(800, 330, { steps: 3 });
    await page.mouse.up();
  };
  const actions = [() => {}, drag, () => page.mouse.wheel(0, -300), () => page.press("#slider", "End")];
  for (const action of [...actions, () => page.uncheck("#tracks label:last-child input")]) {
    await action();
    await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
    pictures.add(await page.evaluate(() => document.querySelector("canvas").toDataURL()));
  }
  seen.distinctPictures = pictures.size;
  seen.textAtEnd = await page.innerText("body");
  seen.title = await page.title();
  seen.images = await page.locator("img").count();
  console.log(JSON.stringify(seen));
  await browser.close();
})();
