// Gives each playground of a page the site's theme, and starts it only when it is about to be seen.

const DARK_THEMES = ["coal", "navy", "ayu"];

const nearness = new IntersectionObserver((entries) => {
  const theme = DARK_THEMES.some((name) => document.documentElement.classList.contains(name)) ? "dark" : "light";
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    nearness.unobserve(target);
    // Setting `src` would add to the history that Back goes through.
    /** @type {HTMLIFrameElement} */ (target).contentWindow?.location.replace(`${target.getAttribute("data-address")}&theme=${theme}`);
  }
}, { rootMargin: "400px" });

for (const frame of document.querySelectorAll("iframe.live")) nearness.observe(frame);
