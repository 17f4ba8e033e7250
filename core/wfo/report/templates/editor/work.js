// The page's side of editor.py. The server has the plan; the page asks for changes, and shows what comes back.
// `work` sends the events "plan" when the plan has changed, "farm" when there are new figures, and "state" for the rest.
const work = (() => {
  const POLL_MS = 1500, IMPROVING_POLL_MS = 200;
  const token = new URLSearchParams(location.search).get("token"), said = new Set();
  // `exact` has the figures of the plan, once they have come. `began` has those from before the last change.
  const self = Object.assign(new EventTarget(), { state: { revision: -1, improving: null }, plan: null, farm: null, exact: null, began: null, isMoving: false });
  let changes = Promise.resolve(), lastAsked = 0, lastShown = 0, wanted = null, isPreviewing = false, isLost = false;

  const tell = name => self.dispatchEvent(new Event(name));

  function say(words, isFault = false) {
    byId("message").textContent = words;
    byId("message").classList.toggle("fault", isFault);
  }

  async function ask(name, values = {}) {
    const request = { method: "POST", body: JSON.stringify({ revision: self.state.revision, ...values }) };
    const response = await fetch(`/api/${name}?token=${encodeURIComponent(token)}`, request).catch(() => null);
    if (!response) throw new Error("The editor has stopped. Your work up to the last change is kept: run the same wfo edit again.");
    const answer = await response.json();
    if (!response.ok) throw Object.assign(new Error(answer.error), { isOutOfDate: response.status === 409 });
    const news = answer.warnings.filter(warning => !said.has(warning) && said.add(warning));
    if (news.length) say(news.join("\n"), true);
    return answer;
  }

  // An answer about a plan that has since been replaced is of no interest, so nor is its refusal.
  const sayUnlessOutOfDate = error => error.isOutOfDate || say(error.message, true);

  // Requests for figures are numbered, so that a late answer never replaces a newer one.
  function show(farm, number) {
    if (number < lastShown) return;
    [self.farm, lastShown] = [farm, number];
    tell("farm");
  }

  async function fetchExact() {
    const number = ++lastAsked, plan = self.plan;
    try {
      const { farm } = await ask("figures");
      if (plan !== self.plan) return;
      self.exact = farm;
      if (self.isMoving || !self.began) self.began = farm;
      if (farm.cableFault) say(farm.cableFault, true);
      show(farm, number);
    } catch (error) {
      if (!error.isOutOfDate) say(error.message, true);
      else if (plan === self.plan) changes.then(poll).then(() => plan === self.plan && fetchExact());
    }
  }

  function take(state) {
    if (state.revision < self.state.revision) return;
    const hasEnded = self.state.improving !== null && state.improving === null;
    const isNew = state.plan && JSON.stringify(state.plan) !== JSON.stringify(self.plan);
    self.state = state;
    if (hasEnded) say(state.outcome, state.outcome.includes("failed"));
    if (isNew) {
      [self.plan, self.began, self.exact] = [state.plan, self.exact ?? self.began, null];
      tell("plan");
      fetchExact();
    }
    tell("state");
    return isNew;
  }

  // Ask for one change after another. `valuesOf` is called when its turn comes, so it sees the plan that it will change.
  function change(name, valuesOf) {
    changes = changes.then(async () => {
      try {
        say("");
        if (!take(await ask(name, valuesOf()))) showExact();
        return true;
      } catch (error) {
        showExact();
        if (error.isOutOfDate) await poll();
        say(error.message, true);
      }
    });
    return changes;
  }

  const showExact = () => self.exact && show(self.exact, ++lastAsked);

  // One preview is under way at a time. Of the moves made meanwhile, only the last is then asked for.
  async function preview(moveOf) {
    if (!self.isMoving) [self.isMoving, self.began] = [true, self.exact ?? self.began];
    wanted = moveOf;
    if (isPreviewing) return;
    isPreviewing = true;
    for (await changes; wanted; ) {
      const number = ++lastAsked, asked = wanted;
      wanted = null;
      try {
        show((await ask("preview", asked())).farm, number);
      } catch (error) {
        sayUnlessOutOfDate(error);
      }
    }
    isPreviewing = false;
  }

  // End a drag with this move, or give it up.
  function release(moveOf) {
    [self.isMoving, wanted] = [false, null];
    moveOf ? change("edit", moveOf) : showExact();
  }

  // Follow Improve and other tabs. Not during a drag, though: its move is for the plan as it was, and must be refused if that has changed.
  async function poll() {
    try {
      const before = self.state, state = await ask("state");
      if (isLost) say("");
      isLost = false;
      if (self.isMoving || before !== self.state) return;
      if (take(state) && before.revision >= 0 && before.improving === null) say("The layout was changed in another tab. This is it now.");
    } catch (error) {
      isLost = true;
      say(error.message, true);
    }
  }

  async function keepPolling() {
    await changes;
    await poll();
    for (let waited = 0; waited < (self.state.improving === null ? POLL_MS : IMPROVING_POLL_MS); waited += IMPROVING_POLL_MS) {
      await new Promise(resolve => setTimeout(resolve, IMPROVING_POLL_MS));
    }
    keepPolling();
  }

  const edit = (name, valuesOf = () => ({})) => change("edit", () => ({ edit: name, ...valuesOf() }));
  const on = (names, listener) => names.split(" ").forEach(name => self.addEventListener(name, listener));
  return Object.assign(self, { ask, change, edit, preview, release, say, sayUnlessOutOfDate, on, start: keepPolling });
})();

const inKm = place => place.map((metres, axis) => (metres - data.origin[axis]) / 1000);
