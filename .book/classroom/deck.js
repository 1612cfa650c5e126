// Starts a deck once MathJax has set its formulas.
function moveSlider(stops) {
  const slider = Reveal.getCurrentSlide().querySelector("input");
  slider?.stepUp(stops);
  slider?.dispatchEvent(new Event("input"));
}

function start() {
  const deck = document.querySelector(".reveal");
  return Reveal.initialize({
    width: Number(deck.dataset.width),
    height: Number(deck.dataset.height),
    margin: 0.06,
    center: false,
    display: "flex",
    transition: "none",
    controlsTutorial: false,
    hash: true,
    slideNumber: "c/t",
    viewDistance: Infinity,  // every slide is laid out, so that each can be measured
    mobileViewDistance: Infinity,
    scrollActivationWidth: null,
    keyboard: {38: () => moveSlider(1), 40: () => moveSlider(-1)},  // up and down
    plugins: [RevealNotes],
  });
}

// A slider that was dragged gives the keys back, or a presenter's clicker would stop working.
document.addEventListener("pointerup", event => event.target.closest("input")?.blur());
// Dragging a slider on a touch screen does not turn the slide.
document.querySelectorAll("fn-slider").forEach(it => it.setAttribute("data-prevent-swipe", ""));

window.MathJax = {
  options: {processHtmlClass: "math", enableMenu: false},
  chtml: {matchFontHeight: false, scale: 1.12},
  startup: {pageReady: () => MathJax.startup.defaultPageReady().then(start)},
};
