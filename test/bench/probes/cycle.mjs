// Times repeated cycles of several applications in this one process.
import { pathToFileURL } from 'node:url';
import { mapValues } from '../support/statistics.mjs';
import { compare } from '../support/timing.mjs';
import { checked } from '../support/workload.mjs';

const { paths, ...timing } = JSON.parse(process.argv[2]);
const apps = {};
for (const [name, path] of Object.entries(paths)) apps[name] = await import(pathToFileURL(path));

const audits = Object.values(apps).map((app) => checked(app, { thorough: true }));
for (const audit of audits) await audit();
const times = await compare(
  mapValues(apps, (app) => checked(app)),
  timing,
);
for (const audit of audits) await audit();
console.log(JSON.stringify(times));
