// Moves a deck's sliders, and keeps them alike in the audience's window and the speaker's.
// The speaker's window holds two more copies of the deck, in frames: this slide and the next.
const SLIDER = "fn-slider input";

function moveSlider(stops) {
  const slider = Reveal.getCurrentSlide().querySelector(SLIDER);
  slider?.stepUp(stops);
  slider?.dispatchEvent(new Event("input", {bubbles: true}));
}

function shareSliders() {
  const sliders = [...document.querySelectorAll(SLIDER)];
  const isPreview = new URLSearchParams(location.search).has("receiver");
  let speaker = null;  // the speaker's window, once the audience's has heard from it

  function others() {
    if (isPreview) return [parent.opener];
    return Array.from({length: speaker?.length ?? 0}, (_, number) => speaker[number]);
  }

  // Messages work between pages that were opened from disk, which may share nothing else.
  function tell(windows) {
    const positions = sliders.map(slider => slider.value);
    windows.forEach(other => other?.postMessage({positions}, "*"));
  }

  function show(positions) {
    sliders.forEach((slider, number) => {
      slider.value = positions[number];
      slider.dispatchEvent(new Event("input"));  // it does not bubble, so it is not sent back
    });
  }

  document.addEventListener("input", () => tell(others()));
  window.addEventListener("message", ({source, data}) => {
    if (isPreview) {
      if (source === parent.opener && data.positions) show(data.positions);
    } else if (source?.parent?.opener === window) {
      // The speaker's window calls every second, so it is found again after a reload.
      const isNew = source.parent !== speaker;
      speaker = source.parent;
      if (data.positions) {
        show(data.positions);
        tell(others().filter(other => other !== source));
      } else if (isNew || data.wantsPositions) {
        tell(others());
      }
    }
  });
  if (isPreview) parent.opener?.postMessage({wantsPositions: true}, "*");
}

// A slider that was dragged gives the keys back, or a presenter's clicker would stop working.
document.addEventListener("pointerup", event => event.target.closest("input")?.blur());
// Dragging a slider on a touch screen does not turn the slide.
document.querySelectorAll("fn-slider").forEach(it => it.setAttribute("data-prevent-swipe", ""));
