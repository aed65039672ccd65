import assert from 'node:assert/strict';
import { platform } from '../support/platform';

describe("Node's paths", () => {
  it('come from file URIs, and any other text is left as it is', () => {
    const { fromUri, toUri } = platform.paths;
    assert.equal(toUri('/my prøject/a#1.c'), 'file:///my%20pr%C3%B8ject/a%231.c');
    assert.equal(fromUri('file:///my%20pr%C3%B8ject/a%231.c'), '/my prøject/a#1.c');
    for (const uri of ['untitled:1', 'file://far-away/a.c', 'file:///100%.c', 'a.c'])
      assert.equal(fromUri(uri), uri);
  });
});
