description: A chain of given length hangs between two posts with the least potential energy. Time stands for distance.

phases:
  span:
    dynamics:
      controls: [slope]
      outputs:
        stretch: sqrt(1 + slope^2)
      states:
        height: slope
    initial: {t: 0, height: 1}
    final: {t: 1, height: 3}
    integrals: {length: stretch}
    bounds:
      length: 4
    cost:
      energy: {integral: height * stretch}
    guess:
      t: [0, 1]
      height: [1, 3]
      slope: 2
