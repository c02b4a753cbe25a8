//! A glTF's binary data, and the numbers that accessors pick out of it.

use std::borrow::Cow;
use std::cell::Cell;
use std::path::Path;

use base64::Engine;
use gltf::json::accessor::{ComponentType, sparse::Sparse};
use gltf::json::validation::Checked;
use percent_encoding::percent_decode_str;

use super::document::Document;
use crate::formats::model::MOST_MODEL_BYTES;
use crate::formats::text;
use crate::{Error, Result};

/// The most numbers that one file may decode to. Accessors can share bytes or have none, so the
/// file's size does not bound them.
const MOST_NUMBERS: usize = 100_000_000;

pub(super) struct Buffers<'a> {
    document: &'a Document,
    /// `None` where the file gives no data, as for the stand-in for a compressed buffer.
    data: Vec<Option<Cow<'a, [u8]>>>,
    numbers_left: Cell<usize>,
}

impl<'a> Buffers<'a> {
    pub fn load(
        document: &'a Document,
        binary: Option<&'a [u8]>,
        folder: Option<&Path>,
    ) -> Result<Self> {
        let (mut data, mut total) = (Vec::new(), 0);
        for (index, buffer) in document.buffers.iter().enumerate() {
            let place = |error: Error| error.at(format_args!("buffer {index}"));
            let bytes = match &buffer.uri {
                Some(uri) => Some(Cow::Owned(fetch(uri, folder).map_err(place)?)),
                None => binary.filter(|_| index == 0).map(Cow::Borrowed),
            };
            if let Some(bytes) = &bytes {
                let (found, stated) = (bytes.len() as u64, buffer.byte_length.0);
                total += found;
                text::check_size(total, MOST_MODEL_BYTES).map_err(place)?;
                if found < stated {
                    let cause = format!("it is truncated: it has {found} bytes and needs {stated}");
                    return Err(place(Error::invalid(cause)));
                }
            }
            data.push(bytes);
        }
        Ok(Self { document, data, numbers_left: Cell::new(MOST_NUMBERS) })
    }

    /// The data of one buffer.
    pub fn bytes(&self, buffer: usize) -> Option<&[u8]> {
        self.data.get(buffer)?.as_deref()
    }

    /// Whether the accessor's data exists only in meshopt's compressed form.
    pub fn is_compressed(&self, accessor: usize) -> bool {
        let view = self.document.accessors.get(accessor).and_then(|found| found.buffer_view);
        view.and_then(|view| self.document.buffer_views.get(view.value())).is_some_and(|view| {
            let mut extensions = view.extensions.iter().flat_map(|all| all.others.keys());
            matches!(self.data.get(view.buffer.value()), Some(None))
                && extensions.any(|name| name.ends_with("_meshopt_compression"))
        })
    }

    /// Counts `numbers` against the file's allowance.
    pub fn spend(&self, numbers: usize) -> Result<()> {
        let left = self.numbers_left.get().checked_sub(numbers);
        let too_many = || Error::over_limit("numbers in meshes and clips", MOST_NUMBERS);
        self.numbers_left.set(left.ok_or_else(too_many)?);
        Ok(())
    }

    /// The accessor's elements of `N` numbers each, with normalised integers scaled to ±1.
    pub fn floats<const N: usize>(&self, accessor: usize) -> Result<Vec<[f32; N]>> {
        self.read(accessor, |number| number as f32)
    }

    /// The accessor's elements of `N` numbers each, passed through `convert`.
    pub fn read<T: Copy, const N: usize>(
        &self,
        accessor: usize,
        convert: fn(f64) -> T,
    ) -> Result<Vec<[T; N]>> {
        let found = self.document.accessors.fetch("accessor", accessor)?;
        self.decode(found, convert).map_err(|error| error.at(format_args!("accessor {accessor}")))
    }

    fn decode<T: Copy, const N: usize>(
        &self,
        accessor: &gltf::json::Accessor,
        convert: fn(f64) -> T,
    ) -> Result<Vec<[T; N]>> {
        let (Checked::Valid(component), Checked::Valid(shape)) =
            (&accessor.component_type, accessor.type_)
        else {
            return Err(Error::invalid("its type is not one of glTF's"));
        };
        if shape.multiplicity() != N {
            let cause = format!("its elements have {} numbers, not {N}", shape.multiplicity());
            return Err(Error::invalid(cause));
        }
        let (kind, count) = (component.0, size(accessor.count.0));
        self.spend(count.saturating_mul(N))?;
        let element = |bytes: &[u8]| {
            std::array::from_fn(|n| {
                convert(number(&bytes[n * kind.size()..], kind, accessor.normalized))
            })
        };
        let width = N * kind.size();
        let mut elements: Vec<[T; N]> = match accessor.buffer_view {
            Some(view) => {
                let offset = accessor.byte_offset.map_or(0, |offset| offset.0);
                self.elements(view.value(), offset, count, width)?.map(element).collect()
            }
            None => vec![[convert(0.0); N]; count],
        };
        if let Some(sparse) = &accessor.sparse {
            for (index, bytes) in self.replacements(sparse, width)? {
                let missing = || Error::out_of_range("sparse element", index, count);
                *elements.get_mut(index).ok_or_else(missing)? = element(bytes);
            }
        }
        Ok(elements)
    }

    fn replacements(
        &self,
        Sparse { count, indices, values, .. }: &Sparse,
        width: usize,
    ) -> Result<impl Iterator<Item = (usize, &[u8])>> {
        let Checked::Valid(kind) = indices.component_type else {
            return Err(Error::invalid("its sparse indices' type is not one of glTF's"));
        };
        let (kind, count) = (kind.0, size(count.0));
        self.spend(count)?;
        let places =
            self.elements(indices.buffer_view.value(), indices.byte_offset.0, count, kind.size())?;
        let values =
            self.elements(values.buffer_view.value(), values.byte_offset.0, count, width)?;
        Ok(places.map(move |bytes| number(bytes, kind, false) as usize).zip(values))
    }

    /// `count` slices of at least `width` bytes from a buffer view.
    fn elements(
        &self,
        index: usize,
        offset: u64,
        count: usize,
        width: usize,
    ) -> Result<impl Iterator<Item = &[u8]>> {
        let view = self.document.buffer_views.fetch("buffer view", index)?;
        let fault = |cause| Error::invalid(cause).at(format_args!("buffer view {index}"));
        self.document.buffers.fetch("buffer", view.buffer.value())?;
        let buffer = self.data[view.buffer.value()].as_deref();
        let bytes = buffer
            .ok_or_else(|| fault("its buffer has no data"))?
            .get(size(view.byte_offset.map_or(0, |offset| offset.0))..)
            .and_then(|rest| rest.get(..size(view.byte_length.0)))
            .ok_or_else(|| fault("it runs past the end of its buffer"))?;
        let stride = view.byte_stride.map_or(0, |stride| stride.0).max(width);
        let needed =
            count.checked_sub(1).map_or(0, |n| n.saturating_mul(stride).saturating_add(width));
        let used = bytes.get(size(offset)..).and_then(|rest| rest.get(..needed));
        Ok(used.ok_or_else(|| fault("it is too short for the accessor"))?.chunks(stride))
    }
}

fn size(stated: u64) -> usize {
    usize::try_from(stated).unwrap_or(usize::MAX)
}

/// The little-endian number that `bytes` start with.
fn number(bytes: &[u8], kind: ComponentType, normalized: bool) -> f64 {
    let (pair, quad) = (|| [bytes[0], bytes[1]], || [bytes[0], bytes[1], bytes[2], bytes[3]]);
    let (value, most): (f64, f64) = match kind {
        ComponentType::F32 => return f32::from_le_bytes(quad()).into(),
        ComponentType::I8 => (bytes[0].cast_signed().into(), i8::MAX.into()),
        ComponentType::U8 => (bytes[0].into(), u8::MAX.into()),
        ComponentType::I16 => (i16::from_le_bytes(pair()).into(), i16::MAX.into()),
        ComponentType::U16 => (u16::from_le_bytes(pair()).into(), u16::MAX.into()),
        ComponentType::U32 => (u32::from_le_bytes(quad()).into(), u32::MAX.into()),
    };
    if normalized { (value / most).max(-1.0) } else { value }
}

/// The bytes of a data URI, or of a file named relative to `folder`.
pub(super) fn fetch(uri: &str, folder: Option<&Path>) -> Result<Vec<u8>> {
    if uri.get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case("data:")) {
        return decode_data(uri);
    }
    let fault = |cause| Error::invalid(format_args!("\"{uri}\" {cause}"));
    let name = percent_decode_str(uri).decode_utf8_lossy().replace('\\', "/");
    // Windows reaches another machine through a path that starts with two slashes.
    if name.contains("://") || name.starts_with("//") {
        return Err(fault("is not a relative path, and Sinew fetches nothing from the network"));
    }
    let folder = folder.ok_or_else(|| fault("is another file; load the model by its path"))?;
    // Some exporters do not escape names, so a percent sign may be just that.
    let path = [folder.join(&name), folder.join(uri)].into_iter().find(|path| path.is_file());
    let path = path.ok_or_else(|| fault("is missing; it belongs beside the model"))?;
    text::read_bytes(&path, MOST_MODEL_BYTES)
}

fn decode_data(uri: &str) -> Result<Vec<u8>> {
    let (header, data) = uri.split_once(',').unwrap_or((uri, ""));
    let mut bytes: Vec<u8> = percent_decode_str(data).collect();
    if !header.to_ascii_lowercase().ends_with(";base64") {
        return Ok(bytes);
    }
    bytes.retain(|byte| !byte.is_ascii_whitespace() && *byte != b'=');
    base64::engine::general_purpose::STANDARD_NO_PAD
        .decode(bytes)
        .map_err(|error| Error::invalid(format_args!("its data URI is not base64: {error}")))
}
