using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Profiles;

/// <summary>What a section has at hand when it builds its device.</summary>
/// <param name="Key">The section's own key: <c>array</c>, <c>meters.0</c>…</param>
/// <param name="SharedByKey">One dictionary for all the devices of a bench.</param>
internal sealed record DriverContext(Profile Profile, string Key, DeviceContext Device, Dictionary<string, object> SharedByKey)
{
    /// <summary>Something that several devices use, such as one instrument's connection. The first to ask creates it.</summary>
    public T Shared<T>(string key, Func<T> create)
        where T : class
    {
        if (!SharedByKey.TryGetValue(key, out var shared))
        {
            SharedByKey[key] = shared = create();
        }

        return (T)shared;
    }
}
