'use strict';

// A test file that fails as it loads. We add it to a run of Jest or Vitest whose set-up has a mistake, because no
// flag of a runner's can turn a failed file into a pass. `armFailingFile` in `before-run.js` sets the message.

throw new Error(process.env.SASS_TRUE_RS_PROBLEMS);
