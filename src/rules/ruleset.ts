// The one definition of the Sluice format. Types, validation, forms and the JSON Schema all come from it.
import { z } from 'zod';
import { actionSchema } from './actions';
import { conditionSchema, keyProblem, sourceShape } from './condition';
import { json, name, withDefault } from './values';
import { RULE_STAGES } from './vocabulary';

const letSchema = z
  .strictObject({
    ...sourceShape,
    template: z.string().optional().describe('Text with {{…}} slots, instead of a field.'),
  })
  .superRefine(({ field, key, template }, context) => {
    const isOne = (field === undefined) !== (template === undefined);
    const message = isOne ? field && keyProblem({ field, key }) : 'Give either "field" or "template".';
    if (message) context.addIssue({ code: 'custom', message });
  });

export const ruleSchema = z
  .strictObject({
    id: z.string().min(1, 'The id is empty.').describe('Names the rule in the log. Unique in its ruleset.'),
    part: name.optional().describe('Lets several entries share one id, and count as one rule.'),
    name: z.string().optional().describe('A title for lists.'),
    description: z.string().optional().describe('What the rule is for.'),
    enabled: withDefault(z.boolean(), true, 'False keeps the rule but never runs it.'),
    tags: z.array(z.string()).optional().describe('Labels by which a child ruleset can disable or rewrite the rule.'),
    profiles: z.array(name).min(1).optional().describe('Run only while one of these profiles is in force.'),
    stage: withDefault(z.enum(RULE_STAGES), 'request', 'When the rule runs.'),
    phase: withDefault(z.int(), 0, 'Within a stage, lower phases run first, whatever their priority.'),
    priority: withDefault(z.number(), 0, 'Within a phase, higher priorities run first.'),
    let: z.record(name, letSchema).optional().describe('Named values for this rule’s condition and templates.'),
    when: conditionSchema.optional().describe('The condition. Without one the rule matches everything.'),
    unedited: withDefault(z.boolean(), false, 'Match against the exchange as it was before this ruleset edited it.'),
    do: z.array(actionSchema).describe('The actions, in order.'),
    stop: withDefault(
      z.union([z.boolean(), z.literal('phase')], 'Expected true, false or "phase".'),
      false,
      'After a match, skip the rest of this ruleset for this stage, or only for this phase.',
    ),
    quiet: withDefault(z.boolean(), false, 'A match alone makes no log entry and no hit.'),
  })
  .meta({ id: 'rule', patternProperties: { '^x-': {} } });

const ids = z.array(z.union([z.string(), z.int()], 'Expected a rule id.'));
const targets = z.union([z.string(), z.array(z.string()).min(1)], 'Expected a target or a list of targets.');

const parentSchema = z.union(
  [
    name,
    z.strictObject({
      file: name.describe('The parent ruleset.'),
      rewriteTargetsForTag: z.record(z.string(), targets).optional().describe('New targets for the rules with a tag.'),
      rewriteTargetsForIds: z
        .array(z.strictObject({ ids, target: targets }))
        .optional()
        .describe('New targets for the rules with these ids.'),
    }),
  ],
  'Expected a file name, or an object with "file" and its target rewrites.',
);

export const DUPLICATE_POLICIES = ['error', 'warn_skip', 'warn_keep_last'] as const;

const siteSchema = z.string().regex(/^([^\s/:*?#@]+|\[[\da-f:]+\])$/i, 'Expected a host name such as "example.com".');

const valueName = z
  .string()
  .refine(
    (text) => /^(?!\d+$)[\p{L}\w$]+$/u.test(text),
    'A value’s name is made of letters, digits and "_", as in {{api_key}}.',
  );
const profileSchema = z.record(valueName, z.union([z.string(), z.number(), z.boolean()], 'Expected text.'));

export const rulesetSchema = z.strictObject({
  $schema: z.string().optional(),
  sluice: z
    .literal(1, {
      error: ({ input }) =>
        typeof input === 'string' && Number(input) === 1
          ? 'The version is a number. Write "sluice": 1, with no quotes around the 1.'
          : 'This release reads version 1 of the Sluice format.',
    })
    .describe('The version of the format.'),
  name: z.string().optional().describe('A title.'),
  description: z.string().optional().describe('What the ruleset is for.'),
  version: z.union([z.string(), z.number()]).optional().describe('The author’s own version. Passed through.'),
  meta: z.record(z.string(), json).optional().describe('Anything else about the file. Passed through.'),
  policies: z.record(z.string(), json).optional().describe('Passed through; "dynamicBlock" sets up the score action.'),
  sites: z.array(siteSchema).min(1).optional().describe('Run only on pages of these sites and their subdomains.'),
  profiles: z
    .record(name, profileSchema)
    .optional()
    .describe('Named sets of values for {{…}} slots. One is in force: the first, until another is chosen.'),
  extends: z.array(parentSchema).optional().describe('Rulesets whose rules come before these.'),
  disableById: ids.optional().describe('Inherited rules to leave out.'),
  disableByTag: z.array(z.string()).optional().describe('Leave out the inherited rules that have one of these tags.'),
  duplicatePolicy: withDefault(z.enum(DUPLICATE_POLICIES), 'warn_skip', 'What to do when two rules have one id.'),
  rules: z.array(ruleSchema).describe('The rules.'),
});

/** A property that starts with "x-" is for other tools, and is passed through. */
export const isExtension = (key: string): boolean => key.startsWith('x-');

export type Rule = z.infer<typeof ruleSchema> & { [extension: `x-${string}`]: unknown };
export type RulesetFile = z.infer<typeof rulesetSchema>;

/** A ruleset after inheritance, with its files read in: all that the engine needs. */
export type Ruleset = Omit<RulesetFile, 'extends' | 'disableById' | 'disableByTag' | 'duplicatePolicy'>;
export type RulesetSettings = Pick<Ruleset, 'sites' | 'policies'>;

export const jsonSchema = (): Record<string, unknown> => ({
  ...z.toJSONSchema(rulesetSchema, { target: 'draft-7', unrepresentable: 'any' }),
  title: 'Sluice ruleset',
});
