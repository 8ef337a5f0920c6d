using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Vocabulary;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace NomaTestbed.Controller.Formats.Imports;

/// <summary>Lists the datasets of an HDF5 file. MATLAB's (v7.3) and Octave's get the names and shapes they have there.</summary>
internal sealed class Hdf5Reader : IDisposable
{
    private const long SlabBytes = 8 << 20;

    /// <summary>As read, unpacked, unshuffled and gathered.</summary>
    private const int CopiesInFlight = 4;

    /// <summary>PureHDF finds each by a search through them all.</summary>
    private const int MostReferenced = 1000;

    private const string MatlabClass = "MATLAB_class";

    private readonly List<StoredArray> arrays = [];
    private readonly HeapCap cap = new();
    private readonly NativeFile root;
    private readonly long fileBytes;
    private readonly Hdf5Watch watch;
    private int visited;
    private int referenced;

    public Hdf5Reader(FileStream file)
    {
        fileBytes = file.Length;
        watch = new Hdf5Watch(file);
        cap.Allow(0);
        try
        {
            root = Guarded(() => H5File.Open(watch.Open(), leaveOpen: true));
        }
        catch (InputException)
        {
            cap.Dispose();
            throw;
        }
    }

    public List<StoredArray> List() => Guarded(() =>
    {
        ListGroup(root, prefix: "", depth: 0, isOctave: false);
        return arrays;
    });

    public void Dispose()
    {
        cap.Dispose();
        root.Dispose();
    }

    // PureHDF reports every fault of a file as a plain Exception, or as whatever the bad value happens to cause.
    private static T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not InputException)
        {
            var cause = error.GetBaseException() is OutOfMemoryException
                ? "a part of it claims to be far larger than it can be"
                : Excerpt.Of(error.GetBaseException().Message).TrimEnd('.');
            throw new InputException(
                $"the HDF5 file is damaged, or uses a feature that cannot be read ({cause}). " +
                "Save it again, with gzip or no compression.",
                error);
        }
    }

    private void ListGroup(IH5Group group, string prefix, int depth, bool isOctave)
    {
        ChannelLimits.CheckNesting(prefix, depth);
        foreach (var child in group.Children())
        {
            ChannelLimits.CheckArrays(++visited);

            // #refs# and #subsystem# hold the insides of MATLAB's cells and objects.
            if (child.Name is not ("#refs#" or "#subsystem#"))
            {
                ListObject(child, prefix + child.Name, depth, isOctave);
            }
        }
    }

    private void ListObject(IH5Object item, string name, int depth, bool isOctave)
    {
        switch (item)
        {
            case IH5Group variable when variable.AttributeExists("OCTAVE_NEW_FORMAT") && variable.LinkExists("value"):
                ChannelLimits.CheckNesting(name, depth / 2);
                ListObject(variable.Get("value"), name, depth + 1, isOctave: true);
                break;
            case IH5Group sparse when sparse.AttributeExists("MATLAB_sparse"):
                arrays.Add(new StoredArray(name, [], "sparse"));
                break;
            case IH5Group group:
                ListGroup(group, name + (isOctave || group.AttributeExists(MatlabClass) ? "." : "/"), depth + 1, isOctave);
                break;
            case NativeDataset { Type.Class: H5DataTypeClass.Reference } references when root.LinkExists("#refs#"):
                ListReferenced(references, name, depth + 1);
                break;
            case NativeDataset dataset:
                arrays.Add(Describe(dataset, name, isColumnMajor: isOctave || dataset.AttributeExists(MatlabClass)));
                break;
            case IH5UnresolvedLink:
                arrays.Add(new StoredArray(name, [], "broken link"));
                break;
        }
    }

    // MATLAB stores a cell as references to its members, and a struct array as a struct whose fields are such references.
    private void ListReferenced(NativeDataset references, string name, int depth)
    {
        var container = Describe(references, name, isColumnMajor: true);
        if (depth > ChannelLimits.Nesting || container.Count + referenced > MostReferenced)
        {
            arrays.Add(container with { TypeName = "cell, past the limits" });
            return;
        }

        referenced += (int)container.Count;
        var (isCell, dot) = (references.AttributeExists(MatlabClass), Math.Max(0, name.LastIndexOf('.')));
        var members = references.Read<NativeObjectReference1[]>();
        foreach (var (reference, subscripts) in members.Zip(MatSubscripts.Of(container.Shape)))
        {
            watch.AllowForData();
            var ownName = isCell ? $"{name}{{{subscripts}}}" : name.Insert(dot, $"({subscripts})");
            ListObject(root.Get(reference), ownName, depth, isOctave: false);
        }
    }

    private StoredArray Describe(NativeDataset dataset, string name, bool isColumnMajor)
    {
        var lengths = dataset.Space.Dimensions.Select(length => (long)Math.Min(length, long.MaxValue));
        var typeName = dataset.Type.Class.ToString().ToLowerInvariant();
        var array = new StoredArray(name, [.. isColumnMajor ? lengths.Reverse() : lengths], typeName);
        ChannelLimits.CheckAxes(array.Shape.Count);
        if (dataset.AttributeExists("MATLAB_empty"))
        {
            return new StoredArray(name, [], "empty");
        }

        var matlabClass = dataset.AttributeExists(MatlabClass) ? dataset.Attribute(MatlabClass).Read<string>() : null;
        if (matlabClass is not (null or "double" or "single" or ['i', 'n', 't', ..] or ['u', 'i', 'n', 't', ..]))
        {
            return array with { TypeName = Excerpt.Of(matlabClass) };
        }

        if (Hdf5Element.Of(dataset.Type) is not { } element)
        {
            return array;
        }

        array = array with
        {
            TypeName = element.Part.NameOf(element.IsComplex),
            IsComplex = element.IsComplex,
            IsColumnMajor = isColumnMajor,
            DropsTrailingAxes = isColumnMajor,
        };
        return array with { CopyTo = collector => Copy(dataset, array, element, collector) };
    }

    // In slabs of whole chunks along the slowest axis, so that each chunk is unpacked once and memory stays small.
    private void Copy(NativeDataset dataset, StoredArray array, Hdf5Element element, FrameCollector collector)
    {
        ChannelLimits.CheckUnpacked(array, array.Count * element.Bytes);
        var lengths = dataset.Space.Dimensions is [_, ..] dimensions ? dimensions : [1];
        var chunk = ChunkOf(dataset, array, element, lengths.Length);
        var chunkBytes = chunk.Take(lengths.Length).Aggregate((double)element.Bytes, (bytes, length) => bytes * length);
        ChannelLimits.CheckUnpacked(array, chunkBytes);
        var axis = Math.Max(Array.FindIndex(lengths, length => length > 1), 0);
        var rowBytes = (ulong)(array.Count * element.Bytes) / lengths[axis];
        var slabRows = Math.Max(SlabBytes / (rowBytes * chunk[axis]), 1) * chunk[axis];
        watch.AllowForData();

        // Chunks that were never written take no room, but a channel has none of those.
        ChannelLimits.CheckDeflated(Math.Max(array.Count * element.Bytes, chunkBytes), fileBytes);
        var slabBytes = (double)Math.Min(slabRows, lengths[axis]) * rowBytes;
        cap.Allow((2.0 * sizeof(double) * collector.KeptEntries) + (CopiesInFlight * (chunkBytes + slabBytes)));
        for (ulong row = 0; row < lengths[axis]; row += slabRows)
        {
            var (starts, blocks) = (new ulong[lengths.Length], lengths.ToArray());
            (starts[axis], blocks[axis]) = (row, Math.Min(slabRows, lengths[axis] - row));
            var access = new H5DatasetAccess(ChunkCache: new SlabCache());
            var slab = new HyperslabSelection(lengths.Length, starts, blocks);
            element.Copy(Guarded(() => dataset.Read<byte[]>(access, slab)), collector);
        }
    }

    private ulong[] ChunkOf(NativeDataset dataset, StoredArray array, Hdf5Element element, int rank)
    {
        if (dataset.Layout.Class != H5DataLayoutClass.Chunked)
        {
            return dataset.Layout.Class == H5DataLayoutClass.VirtualStorage || array.Count * element.Bytes > fileBytes
                ? throw new InputException($"the numbers of {array} are not in this file. Save them in it as a plain dataset.")
                : [.. Enumerable.Repeat(1UL, rank)];
        }

        var chunk = Guarded(() => dataset.Layout.Chunks);
        if (chunk.Length < rank || chunk.Contains(0UL))
        {
            throw new InvalidDataException($"the chunks of {array} do not fit its shape");
        }

        return chunk;
    }

    /// <summary>Keeps every chunk of a slab. PureHDF's own cache holds 1 MB, and unpacks a larger chunk for each row.</summary>
    private sealed class SlabCache : IReadingChunkCache
    {
        private readonly Dictionary<ulong, Memory<byte>> chunks = [];

        public Memory<byte> GetChunk(ulong chunkIndex, Func<Memory<byte>> chunkReader) =>
            chunks.TryGetValue(chunkIndex, out var chunk) ? chunk : chunks[chunkIndex] = chunkReader();
    }
}
