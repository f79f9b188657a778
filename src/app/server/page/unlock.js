// The form for the server's token.

import { setToken } from "./api.js";
import { element, part } from "./parts.js";

/**
 * Asks for the token whenever the server wants one.
 * @param {() => void} then
 */
export function askForToken(then) {
  addEventListener("locked", () => {
    if (!part("unlock").hidden) return;
    part("unlock").hidden = false;
    part("token").focus();
  });
  part("unlock").onsubmit = (event) => {
    event.preventDefault();
    setToken(element("token", HTMLInputElement).value);
  };
  addEventListener("token", () => {
    element("token", HTMLInputElement).value = "";
    part("unlock").hidden = true;
    then();
  });
}
