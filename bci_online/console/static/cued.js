// The full-screen cued run. The service times the cues; this shows them, and then the verdict.

import { $, all, bar, percent, say, sentence } from "./dom.js";
import { ask, live, on } from "./service.js";

const SIMULATED = "The simulated subject cannot see these cues, and says nothing about any person. ";

const dialog = $("cued");
let phase = null;
let leavingFullScreen = false;

function enter(next) {
  phase = next;
  for (const part of all("[data-phase]")) part.hidden = part.dataset.phase !== next;
  if (next && !dialog.open) dialog.showModal();
  if (next === "cueing") dialog.focus();
  if (next === "result") $("close-cued").focus();
  if (!next) dialog.close();
  if ((!next || next === "result") && document.fullscreenElement) {
    leavingFullScreen = true;
    document.exitFullscreen().catch(() => {});
  }
}

const headline = (verdict) => (verdict.has_control ? "✓ This person has control" : "✕ No usable control was shown");

function showCue(run) {
  const cue = live.linked && ["left", "right"].includes(run.cue) ? run.cue.toUpperCase() : "";
  say("cued-cue", cue);
  $("cued-cue").hidden = !cue;
  $("cued-cue").classList.toggle("short", cue === "LEFT");
  $("cued-cross").toggleAttribute("hidden", Boolean(cue));
  say("cued-progress", run.trial ? `Trial ${run.trial} of ${run.trials}` : "Get ready");
  // The reason's first sentence is the pause for this run. Any other is a fault in the signal.
  const trouble = live.message?.reason?.split(". ").slice(1).join(". ") ?? "";
  say("cued-trouble", live.message ? trouble : "Service lost. Look at its terminal.");
}

function showResult(run) {
  const verdict = run.phase === "done" ? run.verdict : null;
  const training = run.phase === "training";
  const waiting = live.linked ? "Well done. Working out the result…" : "Service lost";
  say("verdict", verdict ? headline(verdict) : training ? waiting : "The run gave no result");
  $("verdict").className = verdict ? (verdict.has_control ? "good" : "noisy") : "";
  $("verdict-figures").hidden = !verdict;
  bar("accuracy", verdict?.accuracy);
  bar("chance", verdict?.chance_bound);
  say("verdict-summary", verdict?.summary ?? (training ? "You can move and relax now." : sentence(run.error)));
  say("verdict-note", (live.simulated ? SIMULATED : "") + "Devices stay stopped until you resume.");
}

let seen = null;
on("change", () => {
  const run = live.status?.cued_run;
  const running = run?.phase === "cueing";
  // A run may also be started or ended elsewhere, with `ctl` or in another window.
  if (running && seen !== "cueing") enter("cueing");
  if (!running && phase === "cueing") enter(run ? "result" : null);
  seen = run?.phase;
  if (phase === "cueing") showCue(run);
  if (phase === "result" && run) showResult(run);

  $("open-cued").disabled = !(live.linked && live.status?.stream) || Boolean(live.status.rest);
  const verdict = run?.verdict;
  say("last-verdict", verdict
    ? `${headline(verdict)}: ${percent(verdict.accuracy)}, where luck can reach ${percent(verdict.chance_bound)}.`
    : "A few minutes of cues tell, and refine the model.");
});

// Whoever breaks off a run wants things to stand still, so the pause comes first.
async function cancel() {
  if (phase !== "cueing") return;
  enter(null);
  await ask("pause");
  await ask("cancel-cued-run", {}, () => {});
}

$("open-cued").onclick = () => {
  say("cued-refusal", "");
  enter("intro");
};
$("start-cued").onclick = async () => {
  const trials = Number($("cued-trials").value) || undefined;
  if (await ask("cued-run", { trials }, (why) => say("cued-refusal", why))) {
    document.documentElement.requestFullscreen?.().then(raise, () => {});
  }
};

// Going full screen puts the page above an open dialog.
function raise() {
  dialog.close();
  enter(phase);
}

$("cancel-cued").onclick = cancel;
for (const button of all("[data-close]")) button.onclick = () => enter(null);
dialog.oncancel = () => (phase === "cueing" ? cancel() : enter(null));
// In full screen the browser keeps Escape for itself.
document.addEventListener("fullscreenchange", () => {
  if (!document.fullscreenElement && !leavingFullScreen) cancel();
  leavingFullScreen = false;
});
addEventListener("keydown", (event) => event.key === " " && cancel());
