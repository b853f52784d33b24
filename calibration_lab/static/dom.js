// What every script needs from the page: its language, new elements and the CSRF token.

// The wording in the page's language, like the templates' {% t %}.
export function t(zh, en) {
  return document.documentElement.lang === "en" ? en : zh;
}

export function element(tag, properties = {}, ...children) {
  const node = document.createElement(tag);
  Object.assign(node, properties);
  node.append(...children);
  return node;
}

export function button(label, onclick) {
  return element("button", { type: "button", onclick }, label);
}

// Read each time: signing in again gives a new token.
export function csrfToken() {
  const cookie = document.cookie.match(/(?:^|; )csrftoken=(?<token>[^;]+)/);
  return cookie ? cookie.groups.token : "";
}
