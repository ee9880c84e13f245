// Opens a page in headless Chromium, and records its errors and its requests.
const { execSync } = require("child_process");
const { pathToFileURL } = require("url");
const { chromium } = require("playwright-core");

exports.open = async (path) => {
  const executablePath = execSync("command -v chromium || command -v chromium-browser").toString().trim();
  const browser = await chromium.launch({ executablePath });
  const page = await browser.newPage({ viewport: { width: 1100, height: 620 } });
  const seen = { errors: [], requests: [] };
  page.on("pageerror", (error) => seen.errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && seen.errors.push(message.text()));
  page.on("request", (request) => request.isNavigationRequest() || request.url().startsWith("data:") || seen.requests.push(request.url()));
  await page.goto(pathToFileURL(path).href);
  return { browser, page, seen };
};
