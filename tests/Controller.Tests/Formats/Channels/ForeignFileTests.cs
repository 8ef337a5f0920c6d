using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Formats.Imports;
using static NomaTestbed.Controller.Tests.Formats.Channels.KnownChannel;

namespace NomaTestbed.Controller.Tests.Formats.Channels;

/// <summary>Files written by NumPy, SciPy, h5py and Octave.</summary>
public sealed class ForeignFileTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableFact]
    public async Task NumPy_files_of_every_type_order_and_version_read_alike()
    {
        await Scripts.PythonAsync(folder, InPython + """
            for t, dtype in enumerate(["<c8", "<c16", ">c8", ">c16"]):
                for order in "CF":
                    A = np.array(H, dtype, order=order)
                    np.save(f"same-{t}{order}.npy", A)
                    np.savez(f"same-{t}{order}.npz", H=A, carrier=2.4e9, times=np.arange(5.0))
                    np.savez_compressed(f"same-z{t}{order}.npz", A)
            for version in (2, 3):
                with open(f"same-v{version}.npy", "wb") as file:
                    np.lib.format.write_array(file, H, (version, 0))
            np.save("wide.npy", np.stack([H * 0, H.conj(), H * 2]).transpose(3, 0, 2, 1))
            np.save("parts.npy", np.stack([H.real, H.imag], -1).astype("f4"))
            np.savez("split.npz", re=H.real, im=H.imag)
            np.savez("two.npz", up=H * 2, down=H)
            np.save("pickled.npy", np.array([{}, []], object))
            np.savetxt("one-spaces.txt", H[0])
            np.savetxt("one-commas.csv", H[0], delimiter=",", header="my channel")
            """);

        AssertAllSame("same-*", count: 26);
        AssertAllSame("one-*", count: 2, frames: 1);
        var wide = new ChannelSelection { Axes = "antenna,subcarrier,user,frame", Conjugate = true };
        AssertIsIn(folder.PathOf("wide.npy"), wide with { Subcarrier = 1 });
        AssertRefused(folder.PathOf("wide.npy"), wide, "3 subcarriers");
        AssertRefused(folder.PathOf("wide.npy"), wide with { Subcarrier = 3 }, "from 0 to 2");
        AssertRefused(folder.PathOf("wide.npy"), null, "4x3x3x5 complex128", "Give its axes");
        AssertIsIn(folder.PathOf("parts.npy"), new() { Axes = "frame,user,antenna,part" });
        AssertIsIn(folder.PathOf("split.npz"), new() { Variable = "re,im" });
        AssertIsIn(folder.PathOf("two.npz"), new() { Variable = "down" });
        AssertRefused(folder.PathOf("two.npz"), null, "'up' (5x3x4 complex128), 'down' (5x3x4 complex128)");
        AssertRefused(folder.PathOf("two.npz"), new() { Variable = "H" }, "no variable 'H'", "'down'");
        AssertRefused(folder.PathOf("pickled.npy"), null, "no array of numbers");
    }

    [SkippableFact]
    public async Task SciPy_MAT_files_are_read()
    {
        await Scripts.PythonAsync(folder, InPython + """
            from scipy.io import savemat
            from scipy.sparse import eye
            for z in (False, True):
                others = {"note": "lab", "cells": np.array([1, "a"], object), "sparse": eye(3), "mask": H.real > 0}
                savemat(f"same-{z}.mat", {**others, "H": H, "fc": 2.4e9}, do_compression=z)
                savemat(f"same-single-{z}.mat", {"a_rather_long_name": H.astype("c8")}, do_compression=z)
                savemat(f"same-struct-{z}.mat", {"s": {"note": "lab", "csi": {"H": H}, "fc": 1.0}}, do_compression=z)
            savemat("two.mat", {"s": {"H": H}, "G": H * 2})
            savemat("old.mat", {"H": H[0]}, format="4")
            """);

        AssertAllSame("same-*", count: 6);
        AssertIsIn(folder.PathOf("two.mat"), new() { Variable = "s.H" });
        AssertRefused(folder.PathOf("two.mat"), null, "'s.H' (5x3x4 complex double), 'G'");
        AssertRefused(folder.PathOf("same-True.mat"), new() { Variable = "cells" }, "(1x1 char) is not an array of numbers");
        AssertRefused(folder.PathOf("old.mat"), null, "'-v7'");
    }

    [SkippableFact]
    public async Task Octave_files_are_read()
    {
        await Scripts.OctaveAsync(folder, InOctave + """
            note = 'lab'; s.H = H; s.note = note; G = single(H); P = permute(H, [3 2 1]); h = squeeze(H(1, :, :));
            save('-v6', 'same-6.mat', 'note', 'H'); save('-v7', 'same-7.mat', 'G', 'note'); save('-v7', 'same-s.mat', 's');
            save('-hdf5', 'same.h5', 'H'); s = rmfield(s, 'note'); save('-hdf5', 'same-s.h5', 's');
            save('-v7', 'turned.mat', 'P'); save('-v7', 'one.mat', 'h'); save('text.mat', 'H');
            csvwrite('one.csv', h); dlmwrite('one.tsv', h, '\t');
            """);

        AssertAllSame("same*", count: 5);
        AssertAllSame("one.*", count: 3, frames: 1);
        AssertIsIn(folder.PathOf("same-s.h5"), new() { Variable = "s.H" });
        AssertIsIn(folder.PathOf("turned.mat"), new() { Axes = "antenna,user,frame" });
        AssertIsIn(folder.PathOf("one.mat"), new() { Axes = "user,antenna,frame" }, frames: 1);
        AssertRefused(folder.PathOf("text.mat"), null, "Octave's own format", "-v7");
    }

    [SkippableFact]
    public async Task HDF5_and_MAT_7_3_files_are_read()
    {
        await Scripts.PythonAsync(folder, InPython + """
            import h5py
            def save(name, data, libver="earliest", **options):
                with h5py.File(name, "w", libver=libver) as file:
                    file.create_dataset("lab/csi", data=data, **options)
                    file["note"], file["fc"], file["gone"] = "lab", 2.4e9, h5py.SoftLink("/nowhere")
                    file.attrs["calibrated"] = True
            def compound(A, *names):
                packed = np.empty(A.shape, [(name, "f8") for name in names])
                for name in names:
                    packed[name] = A.real if name.startswith("r") else A.imag
                return packed
            save("same-plain.h5", H)
            save("same-big.h5", H.astype(">c8"))
            save("same-swapped.h5", compound(H, "im", "re"))
            for libver in ("earliest", "latest"):
                save(f"same-{libver}.h5", H, libver, chunks=(2, 2, 3), compression="gzip", shuffle=True, fletcher32=True)
                save(f"same-growing-{libver}.h5", H, libver, maxshape=(None, 3, 4))
            save("lzf.h5", np.zeros((50, 3, 4), "c16"), compression="lzf")
            with h5py.File("same-73.mat", "w", userblock_size=512) as file:
                file.create_group("s").attrs["MATLAB_class"] = np.bytes_("struct")
                file.create_dataset("s/H", data=compound(H.T, "real", "imag"), compression="gzip")
                file["s/H"].attrs["MATLAB_class"] = np.bytes_("double")
                file["names"], file["#refs#/a"] = np.ones((4, 4), "u2"), np.ones((4, 4))
                file["names"].attrs["MATLAB_class"] = np.bytes_("char")
            with open("same-73.mat", "r+b") as file:
                file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
            with h5py.File("ring.h5", "w") as file:
                file.create_group("a")["again"] = file["/"]
            with h5py.File("same-links.h5", "w") as file:
                file["H"], file["a"], file["b"] = H, h5py.SoftLink("/b"), h5py.SoftLink("/a")
            with h5py.File("huge.h5", "w") as file:
                file.create_dataset("H", (10**9, 3, 4), "c16", chunks=(100, 3, 4))
            with h5py.File("long.h5", "w") as file:
                file.create_dataset("H", data=np.tile(H, (20000, 1, 1)), chunks=(7000, 2, 4), compression=1)
            """);

        AssertAllSame("same-*", count: 9);
        AssertIsIn(folder.PathOf("same-plain.h5"), new() { Variable = "/lab/csi" });
        AssertIsIn(folder.PathOf("same-73.mat"), new() { Variable = "s.H" });
        AssertRefused(folder.PathOf("lzf.h5"), null, "gzip or no compression");
        AssertRefused(folder.PathOf("ring.h5"), null, "limit of 8 levels");
        AssertRefused(folder.PathOf("huge.h5"), null, "too large");
        var slabs = ChannelFile.Read(folder.PathOf("long.h5"), new());
        Assert.Equal(Enumerable.Range(0, 100_000).Select(frame => At(frame % 5, 2, 1)), slabs.Select(frame => frame[2, 1]));
    }

    private void AssertAllSame(string pattern, int count, int frames = 5)
    {
        var paths = Directory.GetFiles(folder.Root, pattern);
        Assert.Equal(count, paths.Length);
        Assert.All(paths, path => AssertIsIn(path, frames: frames));
    }
}
