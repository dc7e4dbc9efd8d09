import { z } from 'zod';
import { encodeBase64 } from '../../http/base64';
import { clientAddressOf } from '../fields';
import { expand } from '../template';
import { withDefault } from '../values';
import { ALERT_LEVELS, EDITING_STAGES } from '../vocabulary';
import { defineAction } from './definition';

export const alert = defineAction({
  schema: z
    .strictObject({
      type: z.literal('alert'),
      event: z.string().optional().describe('What happened. The rule’s id, if left out.'),
      level: withDefault(z.enum(ALERT_LEVELS), 'HIGH', 'How serious it is.'),
      message: z.string().optional().describe('The details. A template; the rule’s id, if left out.'),
      withBody: withDefault(z.boolean(), false, 'Keep the request’s body in the record.'),
    })
    .describe('Raise an alert in the log.'),
  stages: EDITING_STAGES,
  describe: ({ level = 'HIGH' }, say) => say('raise a {level} alert', { level }),
  apply({ event, level = 'HIGH', message, withBody }, scope) {
    const { exchange, rule } = scope;
    const { url, method, headers, body } = exchange.request;
    exchange.alerts.push({
      traceId: exchange.id,
      rule: rule.id,
      event: event ?? rule.id,
      level,
      message: message === undefined ? rule.id : expand(message, scope),
      time: scope.host.now(),
      address: clientAddressOf(scope),
      url,
      request: { method, headers, body: withBody && body.loaded ? encodeBase64(body.loaded) : undefined },
    });
  },
});
