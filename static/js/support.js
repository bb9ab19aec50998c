/**
 * The welcome page's check that the browser can run the test.
 * It is a plain script in old syntax, so that it runs where the modules do not.
 */
/* eslint-disable no-var */
(function () {
  function hasUprightSliders() {
    var slider = document.createElement("input");
    slider.type = "range";
    slider.style.cssText = "all: revert; position: absolute; writing-mode: vertical-lr";
    document.body.appendChild(slider);
    var upright = slider.offsetHeight > slider.offsetWidth;
    document.body.removeChild(slider);
    return upright;
  }

  var supported =
    typeof AudioContext === "function" &&
    typeof OfflineAudioContext === "function" &&
    typeof HTMLDialogElement === "function" &&
    typeof AbortSignal === "function" &&
    typeof AbortSignal.timeout === "function" &&
    "inert" in document.body &&
    hasUprightSliders();
  var notice = document.getElementById("unsupported");
  var start = document.getElementById("start");
  if (supported || !notice || !start) return;
  notice.hidden = false;
  start.style.display = "none";
})();
