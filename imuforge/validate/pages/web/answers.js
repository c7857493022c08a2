"use strict";
// Every rater's answers to one survey. Each answer is an item of its own in the browser's storage, and none is ever
// removed, so neither another tab nor another rater can write over what they did not answer themselves.
class Answers {
  #prefix;
  #unstored = new Map(); // Browsers may deny storage to a local file, or run out of it.

  constructor(survey) {
    this.#prefix = `imuforge-survey-${survey}/`;
  }

  get forgets() {
    return this.#unstored.size > 0;
  }

  set(attempt, name, value) {
    const key = `${this.#prefix}${attempt}/${name}`;
    try {
      localStorage.setItem(key, JSON.stringify(value));
      this.#unstored.delete(key);
    } catch {
      this.#unstored.set(key, JSON.stringify(value));
    }
  }

  // By attempt: the rater's name, how often they have saved, and their answers by question.
  all() {
    const attempts = new Map();
    for (const [key, text] of [...this.#stored(), ...this.#unstored]) {
      if (!key.startsWith(this.#prefix)) continue;
      const [attempt, name] = key.slice(this.#prefix.length).split("/");
      if (!attempts.has(attempt)) attempts.set(attempt, Answers.#blank());
      (/^\d+$/.test(name) ? attempts.get(attempt).answers : attempts.get(attempt))[name] = JSON.parse(text);
    }
    return attempts;
  }

  of(attempt) {
    return this.all().get(attempt) ?? Answers.#blank();
  }

  // Who is rating in this tab. It outlasts a reload, but not the tab.
  get seated() {
    try {
      return sessionStorage.getItem(this.#prefix) || null;
    } catch {
      return null;
    }
  }

  set seated(attempt) {
    try {
      sessionStorage.setItem(this.#prefix, attempt ?? "");
    } catch {
      // The page then asks again after a reload.
    }
  }

  static #blank() {
    return { rater: "", save: 0, answers: {} };
  }

  #stored() {
    try {
      return Object.entries(localStorage);
    } catch {
      return [];
    }
  }
}
