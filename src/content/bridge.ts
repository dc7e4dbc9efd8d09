// Runs in the page's world. A registered script cannot be limited to tabs, so it starts with what any tab may need, and
// takes its wrappers out again as soon as the worker says that no rule here needs them.
import { install } from './install';
import { bare, CustomEvent, detailOf, dispatch, listen } from './natives';
import { NOTICE_EVENT, OFFER_EVENT, REPORT_EVENT, SIEVE_EVENT, type ToBridge } from './protocol';

const node = new Text();
const isAccepted = !dispatchEvent(new FocusEvent(OFFER_EVENT, { relatedTarget: node, cancelable: true }));

if (isAccepted) {
  const send = (type: string, detail: unknown) =>
    dispatch(node, new CustomEvent(type, bare({ detail, cancelable: true })));
  // Text crosses into the other world at a fraction of an object's cost, and these are asked for every call and message.
  const hear = install({
    report: (report) => send(REPORT_EVENT, report),
    covers: (need, url) => !send(need, url),
    mayMatch: (socket, direction, text) => !send(SIEVE_EVENT, `${socket} ${direction} ${text}`),
  });
  listen(node, NOTICE_EVENT, (event: Event) => hear(detailOf(event) as ToBridge));
  send('ready', '');
}
