// Much of these tests' time is spent waiting on the wall clock, which leaves even two cores room for a third.
[assembly: CollectionBehavior(MaxParallelThreads = 3)]
