description: Two catalysts are blended along a tubular reactor for the best yield. The blend is pure, then singular, then pure.

phases:
  tube:
    dynamics:
      controls: [blend]
      states:
        feed: blend * (10 * intermediate - feed)
        intermediate: blend * (feed - 10 * intermediate) - (1 - blend) * intermediate
    initial: {t: 0, feed: 1, intermediate: 0}
    final: {t: 1}
    bounds:
      blend: {min: 0, max: 1}
    cost:
      product: {final: 1 - feed - intermediate, weight: -1}
    guess:
      t: [0, 1]
      feed: 1
      intermediate: 0
      blend: 0
