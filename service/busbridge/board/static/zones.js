// A time typed into a form is the network's, wherever the browser is.

/** Turns `2026-03-02T08:00` on the clocks of `zone` into an ISO instant; empty gives null. */
export function instant(local, zone) {
  if (!local) return null;
  const asIfUtc = Date.parse(`${local}Z`);
  const near = asIfUtc - offsetMs(asIfUtc, zone);
  return new Date(asIfUtc - offsetMs(near, zone)).toISOString();
}

function offsetMs(moment, timeZone) {
  const named = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" }).format(moment);
  const [, sign, hours, minutes] = named.match(/GMT([+-])(\d\d):(\d\d)/) ?? [null, "+", 0, 0];
  return Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * 60000;
}
