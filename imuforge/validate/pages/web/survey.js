(() => {
  const SEEN_MS = 600; // No answer counts before its question has been on show this long.
  const survey = JSON.parse(document.getElementById("survey").textContent);
  const part = (id) => document.getElementById(id);
  const total = survey.questions.length;
  const options = [...survey.choices, null]; // null is "cannot tell"
  const book = new Answers(survey.id);
  const count = ({ answers }) => Object.keys(answers).length;
  const begun = () => [...book.all()].filter(([, state]) => count(state));
  const unsaved = new Set();
  let attempt = null; // null while the page asks who is rating
  let current = 0;
  let unseen = null;

  function firstOpen(after = -1) {
    const { answers } = book.of(attempt);
    return survey.questions.findIndex((_, index) => index > after && !(index + 1 in answers));
  }

  function button(holder, onClick, ...content) {
    const made = document.createElement("button");
    made.append(...content);
    made.addEventListener("click", onClick);
    return part(holder).appendChild(made);
  }

  function seat(who) {
    book.seated = attempt = who;
    part("gate").hidden = attempt !== null;
    part("asking").hidden = part("rater").hidden = part("save").hidden = part("leave").hidden = attempt === null;
    if (attempt === null) askWho();
    else goTo(Math.max(firstOpen(), 0));
  }

  function seatNewRater() {
    seat(crypto.getRandomValues(new Uint32Array(2)).join("-"));
  }

  function askWho() {
    part("raters").replaceChildren();
    button("raters", seatNewRater, "I am a new rater");
    for (const [who, state] of begun()) {
      const saved = state.unsaved ? "not saved" : "saved";
      const name = state.rater || `rater ${who.slice(0, 4)}`;
      button("raters", () => seat(who), `Go on as ${name} (${count(state)} of ${total}, ${saved})`);
    }
  }

  function leave(message) {
    seat(null);
    part("status").textContent = message;
    scrollTo(0, 0);
  }

  function goTo(index) {
    current = index;
    ImuforgePlayer.mount(part("stage"), survey.questions[current], { compact: true, labels: false });
    clearTimeout(unseen);
    unseen = setTimeout(() => {
      unseen = null;
      refresh();
    }, SEEN_MS);
    refresh();
  }

  function moveOn() {
    const next = [firstOpen(current), firstOpen()].find((index) => index >= 0);
    if (next === undefined) refresh();
    else goTo(next);
  }

  function answer(choice) {
    if (attempt === null || unseen) return;
    book.set(attempt, current + 1, choice);
    book.set(attempt, "unsaved", true);
    unsaved.add(attempt);
    moveOn();
  }

  function refresh() {
    if (attempt === null) return;
    const state = book.of(attempt);
    const done = count(state);
    part("question").textContent = `Which activity is this? (${current + 1} of ${total})`;
    choices.forEach((made, index) => {
      made.setAttribute("aria-pressed", state.answers[current + 1] === options[index]);
      made.setAttribute("aria-disabled", Boolean(unseen));
    });
    steps.forEach((made, index) => {
      made.classList.toggle("answered", index + 1 in state.answers);
      made.setAttribute("aria-current", index === current);
    });
    if (part("rater").value !== state.rater) part("rater").value = state.rater;
    part("rater").readOnly = Boolean(state.named); // another name is another rater
    part("save").disabled = part("leave").disabled = done === 0;
    const progress = done < total ? `${done} of ${total} answered.` : "All answered. Now save your answers.";
    part("status").textContent = progress + (book.forgets ? " This browser will forget them on a reload." : "");
  }

  function save() {
    const { rater, answers, save: before } = book.of(attempt);
    const marks = { save: before + 1, unsaved: false, named: rater.trim() !== "" };
    for (const [name, value] of Object.entries(marks)) book.set(attempt, name, value);
    const about = { kind: "imuforge survey answers", version: survey.version, survey: survey.id };
    const text = JSON.stringify({ ...about, attempt, rater, save: marks.save, answers }, null, 1);
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([text], { type: "application/json" }));
    // No two saves share a name, so gathering them in one folder loses none.
    const name = rater.replace(/[^\p{L}\p{N}]+/gu, "_").slice(0, 40);
    link.download = `${["answers", name, attempt.split("-")[0], marks.save].filter(Boolean).join("-")}.json`;
    link.click();
    unsaved.delete(attempt);
    leave(`Saved as ${link.download}. Send that file to whoever gave you this page.`);
  }

  function followOtherTab(event) {
    if (attempt === null) askWho();
    else if (event.oldValue === null && event.key?.endsWith(`${attempt}/${current + 1}`)) moveOn();
    else refresh();
  }

  const choices = options.map((choice, index) => {
    const key = Object.assign(document.createElement("kbd"), { textContent: index < 9 ? index + 1 : "" });
    key.setAttribute("aria-hidden", true);
    return button("choices", (click) => click.detail > 1 || answer(choice), key, choice ?? "cannot tell");
  });
  const steps = survey.questions.map((_, index) => button("steps", () => goTo(index), String(index + 1)));
  part("save").addEventListener("click", save);
  part("leave").addEventListener("click", () => leave("Each rater's answers are kept apart."));
  part("rater").addEventListener("input", (event) => book.set(attempt, "rater", event.target.value));
  addEventListener("storage", followOtherTab);
  addEventListener("beforeunload", (event) => book.forgets && unsaved.size && event.preventDefault());
  addEventListener("keydown", (event) => {
    const plain = !(event.ctrlKey || event.metaKey || event.altKey || event.repeat || event.target === part("rater"));
    if (plain && /^[1-9]$/.test(event.key) && event.key <= options.length) answer(options[event.key - 1]);
  });
  if (book.seated || begun().length) seat(book.seated);
  else seatNewRater();
})();
