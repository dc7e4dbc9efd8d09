import { isValidJson } from '../../json/scan';
import { type Json, parseJson } from '../../json/value';
import { escapeJson, replacementOf } from '../../loading/translation/build';
import type { Cursor } from '../../loading/translation/cursor';
import { pointerAt } from '../../loading/translation/dotted-path';
import type { Action } from '../../rules/actions';
import { regexSchema } from '../../rules/patterns';

/** The guide prints a transform directly under `config`; RelayCore itself wraps it in `transform`. */
export function transformAt(config: Cursor): Action[] {
  const at = config.get('transform').isPresent ? config.get('transform') : config;
  const type =
    (at === config || at.fields('type', 'config')) &&
    at.get('type').choice(['RegexReplace', 'JsonPathSet', 'JsonPathDelete']);
  const settings = at.get('config');
  if (type === 'RegexReplace' && settings.fields('pattern', 'replacement')) {
    return [
      {
        type: 'replaceText',
        regex: settings.get('pattern').textOf(regexSchema),
        with: replacementOf(settings.get('replacement').text()),
      },
    ];
  }
  if (type === 'JsonPathDelete' && settings.fields('path'))
    return [{ type: 'removeJson', path: pointerAt(settings.get('path')) }];
  if (type !== 'JsonPathSet' || !settings.fields('path', 'value')) return [];
  const written = settings.get('value');
  const given: Json = written.value === undefined ? written.text() : written.exact();
  const value = typeof given === 'string' && isValidJson(given) ? parseJson(given) : given;
  return [{ type: 'setJson', path: pointerAt(settings.get('path')), value: escapeJson(value) }];
}
