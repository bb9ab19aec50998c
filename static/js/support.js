/**
 * The check that the browser can run the test.
 * It is a plain script in old syntax, so that it runs where the modules do not.
 */
/* eslint-disable no-var */
(function () {
  var supported =
    typeof AudioContext === "function" &&
    typeof OfflineAudioContext === "function" &&
    typeof HTMLDialogElement === "function" &&
    typeof AbortSignal === "function" &&
    typeof AbortSignal.timeout === "function" &&
    "inert" in document.body &&
    CSS.supports("selector(:has(a))") &&
    matchMedia("(width >= 0px)").matches;
  var notice = document.getElementById("unsupported");
  var start = document.getElementById("start");
  if (supported || !notice) return;
  notice.hidden = false;
  if (start) start.style.display = "none";
})();
