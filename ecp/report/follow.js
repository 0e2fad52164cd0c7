// Follow `ecp report --watch` with no server. A page may not fetch a file, but it may run a script
// and open a frame. So the watcher's pulse is a script, and when that names another edition, the
// page opens itself in a hidden frame, which hands over the new text. Only what differs is changed.
(() => {
  const FRAMED = "?news";
  const PATIENCE = 20_000; // milliseconds for a frame to answer, which a deleted page never does
  const main = document.querySelector("main");
  const banner = document.getElementById("watch");
  const settings = JSON.parse(document.getElementById("watch-data").textContent);
  let { edition, written } = settings;

  if (location.search.startsWith(FRAMED) && parent !== self) {
    // A file has no origin to name. From a server, no other site may have the text.
    const reader = location.protocol === "file:" ? "*" : location.origin;
    parent.postMessage({ edition, written, html: main.innerHTML }, reader);
    return;
  }

  let beat, heard = -Infinity;
  let sought = edition; // a copy of the page under another name never finds a later one

  async function poll() {
    const pulse = await listen();
    const hasStopped = !pulse && beat !== undefined;
    if (pulse && pulse.time !== beat) {
      // A change shows life whatever the clocks say, but the first pulse may be long dead.
      heard = beat === undefined ? Math.min(Date.now(), 1000 * pulse.time) : Date.now();
    }
    beat = pulse?.time;
    if (hasStopped || pulse?.edition > Math.max(edition, sought)) await takeNews(pulse?.edition);
    const isLive = pulse?.edition <= edition && Date.now() - heard < 1000 * settings.silence;
    if (!isLive) say("", `Not live. Last updated ${written}.`);
    else if (pulse.problem) say("troubled", `Not updated since ${written}. ${pulse.problem}`);
    else say("live", `Live. Updated ${written}.`);
    setTimeout(poll, 1000 * settings.beat);
  }

  function say(state, text) {
    banner.className = state;
    if (banner.textContent !== text) banner.textContent = text;
  }

  // The watcher's pulse, or nothing if there is no watcher.
  function listen() {
    const script = document.createElement("script");
    script.src = `${settings.pulse}?${Date.now()}`;
    return new Promise((resolve) => {
      self.pulse = resolve;
      script.onload = script.onerror = () => resolve();
      document.head.append(script);
    }).finally(() => script.remove());
  }

  async function takeNews(announced) {
    const frame = document.createElement("iframe");
    frame.hidden = true;
    frame.src = `${location.href.split(/[?#]/)[0]}${FRAMED}=${Date.now()}`;
    const news = await new Promise((resolve) => {
      onmessage = (event) => event.source === frame.contentWindow && resolve(event.data);
      setTimeout(resolve, PATIENCE);
      document.body.append(frame);
    });
    frame.remove();
    if (!news) return;
    sought = announced ?? sought;
    if (news.edition === edition) return;
    ({ edition, written } = news);
    const fresh = main.cloneNode();
    fresh.innerHTML = news.html;
    holdingStill(() => {
      patch(main, fresh);
      dispatchEvent(new Event("news"));
    });
  }

  // What the reader is looking at stays where it is, however much grows or shrinks above it.
  function holdingStill(change) {
    const top = (element) => element.getBoundingClientRect().top;
    const marks = [...main.querySelectorAll("section > h2, img, .scroll")]
      .filter((element) => scrollY && element.getBoundingClientRect().bottom > 0)
      .map((element) => [element, top(element)]);
    change();
    const [mark, before] = marks.find(([element]) => element.isConnected) ?? [];
    if (mark) scrollBy(0, top(mark) - before);
  }

  function patch(old, fresh) {
    if (old.nodeName !== fresh.nodeName) return old.replaceWith(fresh);
    if (old.nodeType !== Node.ELEMENT_NODE) {
      if (old.data !== fresh.data) old.data = fresh.data;
      return;
    }
    if (old.hasAttribute("data-scripted") && fresh.hasAttribute("data-scripted")) return;
    for (const { name } of [...old.attributes]) {
      if (!fresh.hasAttribute(name)) old.removeAttribute(name);
    }
    for (const { name, value } of fresh.attributes) {
      if (old.getAttribute(name) !== value) old.setAttribute(name, value);
    }
    const [olds, freshes] = [[...old.childNodes], [...fresh.childNodes]];
    freshes.forEach((child, place) => (olds[place] ? patch(olds[place], child) : old.append(child)));
    for (const child of olds.slice(freshes.length)) child.remove();
  }

  poll();
})();
