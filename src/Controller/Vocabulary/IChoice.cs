namespace NomaTestbed.Controller.Vocabulary;

/// <summary>One of a set of named values that is not an enum. Its type lists the set in a static <c>All</c>.</summary>
internal interface IChoice
{
    string Name { get; }
}
