// Starts a deck once MathJax has set its formulas.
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

window.MathJax = {
  tex: {packages: {"[-]": ["noundefined"]}},  // an unknown command is an error, for the build to find
  options: {processHtmlClass: "math", enableMenu: false},
  chtml: {matchFontHeight: false, scale: 1.12},
  startup: {
    elements: [".math"],
    pageReady: () => MathJax.startup.defaultPageReady().then(start).then(shareSliders),
  },
};
