#!/usr/bin/env node
import { program } from 'commander';
import { VERSION } from '../node/package-files';

program.name('sluice').version(VERSION).parse();
