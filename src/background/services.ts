import { openDatabase } from '../store/database';
import { Store } from '../store/store';
import { Counters } from './counters';
import { Attachments } from './debugger/attachments';
import { Faults } from './debugger/faults';
import { Throttles } from './debugger/throttles';
import { Traffic } from './debugger/traffic';
import { Watchdog } from './debugger/watchdog';
import { Enforcer } from './enforcement/enforcer';
import { announce } from './events';
import { Gate } from './gate';
import { Icon } from './icon';
import { Hits } from './log/hits';
import { Log } from './log/log';
import { Observer } from './observer';
import { Pauses } from './pauses';
import { Catalog } from './rulesets/catalog';
import { SiteWorkers } from './site-workers';
import { Tabs } from './tabs';

/** The parts of the worker, each made once. */
export class Services {
  readonly tabs = new Tabs();
  readonly counters = new Counters();
  readonly faults = new Faults();
  readonly hits = new Hits();
  readonly siteWorkers = new SiteWorkers();
  readonly throttles = new Throttles();
  readonly attachments = new Attachments(this.faults);
  readonly watchdog = new Watchdog(this.attachments);
  readonly icon: Icon = new Icon(this);
  readonly gate: Gate = new Gate(this);
  readonly observer: Observer = new Observer(this);
  readonly traffic: Traffic = new Traffic(this);
  readonly log = new Log(this.hits, (tabIds) => {
    this.icon.refresh(tabIds);
    announce('log', 'tabs');
  });
  readonly pauses = new Pauses((tabIds) => {
    this.icon.refresh(tabIds);
    announce('paused', 'tabs');
  });
  readonly enforcer: Enforcer;
  hasSlept = false;

  private constructor(readonly catalog: Catalog) {
    this.enforcer = new Enforcer(catalog, this.tabs, this.attachments, this.gate);
    this.enforcer.followers.push(
      () => this.traffic.releaseOrphans(),
      () => this.watchdog.guard(),
      () => this.siteWorkers.keepLooking(this.attachments.tabIds().length > 0),
      () => this.siteWorkers.look(),
      () => this.icon.refreshAll(),
      () => announce('tabs'),
    );
  }

  /** Resolves as soon as requests can be handled: at once after a sleep, else when the stored rules are in force. */
  static async start(): Promise<Services> {
    const services = new Services(new Catalog(new Store(await openDatabase())));
    const { catalog, tabs, counters, faults, hits, log, attachments, gate, enforcer, watchdog } = services;
    await Promise.all([catalog, tabs, counters, faults, hits, log, attachments, gate].map((part) => part.restore()));
    void watchdog.recover(attachments.tabIds());
    services.hasSlept = await enforcer.restore();
    if (services.hasSlept) attachments.resume(enforcer.inForce);
    else await enforcer.sync().catch(console.error);
    return services;
  }
}
