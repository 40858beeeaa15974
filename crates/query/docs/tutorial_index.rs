// The index for the examples of tutorial.md, with its folder.
{
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("fruit.lzi");
    let mut builder = lzindex_builder::BuildOptions::new().create(&path).unwrap();
    builder.add_document("tropical.txt", &b"ananas\nbanana\n"[..]).unwrap();
    builder.add_document("orchard.txt", &b"apple\nBanana pear\n"[..]).unwrap();
    builder.finish().unwrap();
    (folder, path)
}
