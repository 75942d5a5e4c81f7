'use strict';

expect.extend(require('./index.js'));

const theme = '$unit: 4px; :root { --gap: #{$unit * 2}; --ink: #333; }';

test('finds the tokens of a theme', async () => {
  await expect(theme).toDefineTokens({ ink: '#333', gap: '8px' });
  await expect(theme).not.toDefineTokens({ gap: '4px' });
});

test('says what a token is instead', async () => {
  await expect(expect(theme).toDefineTokens({ gap: '4px' })).rejects.toThrow('found instead: --gap: 8px');
});
