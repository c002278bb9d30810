// Asks for the control token.

import { hasToken, setToken } from "./api.js";
import { byId } from "./dom.js";
import { refresh } from "./poll.js";

const dialog = byId("token");
const form = dialog.querySelector("form");

export const isAsking = () => dialog.open;

export function askForToken() {
  byId("token-refused").hidden = !hasToken();
  dialog.showModal();
}

form.onsubmit = (event) => {
  event.preventDefault();
  setToken(form.elements.token.value.trim());
  form.reset();
  dialog.close();
  refresh();
};
