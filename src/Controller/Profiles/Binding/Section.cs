namespace NomaTestbed.Controller.Profiles.Binding;

/// <param name="Key">Relative to the section that found the fault; it may have several steps.</param>
/// <param name="Complaint">A sentence that lacks only its subject, the key, and that gives the fix.</param>
public sealed record KeyFault(string Key, string Complaint);

/// <summary>A group of profile keys: a record whose properties carry <see cref="KeyAttribute"/>.</summary>
public abstract record Section
{
    /// <summary>What is wrong with the keys taken together. Each one alone has been checked.</summary>
    public virtual IEnumerable<KeyFault> Faults() => [];

    /// <summary>Whether a key has no bearing on this bench, so that a written profile leaves it out.</summary>
    internal virtual bool IsUnused(string key) => false;
}
