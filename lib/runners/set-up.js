'use strict';

// A test file that fails as it loads. We add it to a run of Jest or Vitest whose set-up has a mistake, because no
// flag of a runner's can turn a failed file into a pass. `before-run.js` puts the message into the environment.

throw new Error(process.env.SASS_TRUE_RS_PROBLEMS);
