// The page is the playground, or a stage of the course's lab if its address names one.

const labStage = () => /^#lab=([^&]*)/.exec(location.hash)?.[1];
const stage = labStage();

addEventListener("hashchange", (change) => {
  if (labStage() === stage) return;
  change.stopImmediatePropagation();
  location.reload();
});

if (stage === undefined) import("./main.js");
else import("./lab.js").then(({ openLab }) => openLab(stage));
