// The history alone, scaled to fill the window or one printed page.

const PAGE = { width: 1280, height: 720 };

const isSlide = () => document.body.classList.contains("slide");

// The largest scale at which all of it shows.
function fitSlide({ width, height }) {
  const slide = byId("history");
  const chart = byId("chart");
  slide.style.cssText = "";
  for (let zoom = 1.5; isSlide() && zoom > 0.1; zoom *= 0.94) {
    slide.style.cssText = `zoom: ${zoom}; width: ${width / zoom}px;`;
    if (slide.offsetHeight * zoom <= height - 4 && chart.scrollWidth <= chart.clientWidth + 1) break;
  }
}

const fitWindow = () => fitSlide({ width: document.documentElement.clientWidth, height: innerHeight });

function setSlide(isOn) {
  document.body.classList.toggle("slide", isOn);
  fitWindow();
  byId("history").scrollIntoView();
}

byId("slide").onclick = () => setSlide(true);
byId("unslide").onclick = () => setSlide(false);
addEventListener("keydown", (event) => event.key === "Escape" && isSlide() && setSlide(false));
addEventListener("resize", fitWindow);
addEventListener("beforeprint", () => fitSlide(PAGE));
addEventListener("afterprint", fitWindow);
