"""Our GeoTIFFs, as GDAL reads them."""

import os

import numpy as np
import pyproj
import pytest
import rasterio
import shapely

from ksatgis.corridor import Window
from ksatgis.corridor.scanlines import scan
from ksatgis.raster.blocks import BLOCK_CELLS, Block, Pyramid, count_levels, pack, reduced
from ksatgis.raster.geotiff import GeoTiffWriter
from ksatgis.raster.tags import georeference
from ksatgis.tables import Band

CUSTOM_CRS = "+proj=tmerc +lat_0=47 +lon_0=-122.1 +k=1.00002 +x_0=1000 +y_0=0 +datum=NAD83 +units=us-ft"


def write(path, image, band, crs="EPSG:2927", gap_bytes=0):
    """Write the cells of an image that lie along its diagonal, and return what the file should hold."""
    height, width = image.shape
    grid = Window(0, 0, height, width, 5000.0, 90_000.0, 5.0)
    west, south, east, north = grid.bounds
    road = shapely.LineString([(west, south), (east, north)]).buffer(12)
    pyramid = Pyramid(count_levels(width, height))
    expected = np.full(image.shape, band.nodata, band.dtype)
    blocks = []
    for (row, column), runs in scan([road], grid).by_tile().items():
        rows, columns = runs.cells()
        where = rows + row * BLOCK_CELLS, columns + column * BLOCK_CELLS
        expected[where] = np.nan_to_num(image[where], nan=band.nodata)
        block = Block(0, row, column, rows * BLOCK_CELLS + columns, {"it": image[where].astype(band.dtype)})
        blocks += [block, *pyramid.add(reduced(block))]
    with path.open("wb") as file:
        writer = GeoTiffWriter(file, band, width, height)
        file.seek(gap_bytes, os.SEEK_CUR)
        for block in blocks + pyramid.finish():
            packed = pack(block, {"it": band})
            for data in packed.data.values():
                writer.add(block.level, block.row, block.column, data)
            writer.statistics = sum(packed.statistics.values(), writer.statistics)
        writer.finish(georeference(pyproj.CRS(crs), grid.transform), {"NOT_CHECKED": "slope & <wells>"})
    return expected


@pytest.mark.parametrize(
    "band", [Band("float32", -9999, "Ksat"), Band("uint8", 255, "Class"), Band("uint16", 65535, "Bits")]
)
@pytest.mark.parametrize("shape", [(1, 1), (40, 256), (257, 513), (1100, 1500)])
def test_cells_statistics_and_tags_read_back(tmp_path, band, shape):
    expected = write(tmp_path / "it.tif", np.random.default_rng(0).uniform(0, 200, shape), band)
    with rasterio.open(tmp_path / "it.tif") as raster:
        np.testing.assert_array_equal(raster.read(1), expected)
        assert (raster.nodata, raster.descriptions, raster.crs.to_epsg()) == (
            band.nodata,
            (band.description,),
            2927,
        )
        assert raster.transform[:6] == (5, 0, 5000, 0, -5, 90_000)
        assert raster.tags()["NOT_CHECKED"] == "slope & <wells>"
        stored = [
            float(raster.tags(1)[f"STATISTICS_{name}"]) for name in ("MINIMUM", "MAXIMUM", "MEAN", "STDDEV")
        ]
    known = expected[expected != band.nodata].astype(float)
    assert stored == pytest.approx([known.min(), known.max(), known.mean(), known.std()])


@pytest.mark.parametrize("shape", [(40, 256), (1100, 1500)])
@pytest.mark.parametrize(
    ("gap_bytes", "version"),
    [(2**32 - 2**21, 42), (2**32 - 2000, 43), (2**33, 43)],
    ids=["under", "across", "past"],
)
def test_a_file_past_4_gb_is_a_bigtiff(tmp_path, shape, gap_bytes, version):
    """The gap before the blocks is never written, so it takes no room."""
    path, image = tmp_path / "it.tif", np.random.default_rng(0).uniform(0, 200, shape)
    expected = write(path, image, Band("float32", -9999, "Ksat"), gap_bytes=gap_bytes)
    with path.open("rb") as file:
        assert file.read(3)[2] == version
    with rasterio.open(path) as raster, rasterio.open(path, overview_level=0) as overview:
        np.testing.assert_array_equal(raster.read(1), expected)
        assert (raster.crs.to_epsg(), raster.descriptions) == (2927, ("Ksat",))
        assert raster.transform[:6] == (5, 0, 5000, 0, -5, 90_000)
        shown = overview.read(1, masked=True).compressed()
    assert len(shown) and np.isin(shown, expected).all()
    path.unlink()


def test_each_overview_cell_shows_one_of_the_cells_under_it(tmp_path):
    image = np.arange(1100 * 1500, dtype=float).reshape(1100, 1500)
    mapped = write(tmp_path / "it.tif", image, Band("float32", -9999, "")) >= 0
    with rasterio.open(tmp_path / "it.tif") as raster:
        assert raster.overviews(1) == [4, 8]
    for level, factor in enumerate([4, 8]):
        with rasterio.open(tmp_path / "it.tif", overview_level=level) as overview:
            cells = overview.read(1)
        shown = np.argwhere(cells >= 0)
        np.testing.assert_array_equal(shown, np.unique(np.argwhere(mapped) // factor, axis=0))
        np.testing.assert_array_equal(np.column_stack(np.divmod(cells[cells >= 0], 1500)) // factor, shown)


@pytest.mark.parametrize("shape", [(40, 200), (600, 700)])
def test_a_raster_with_no_data_at_all_reads_back(tmp_path, shape):
    write(tmp_path / "it.tif", np.full(shape, np.nan), Band("float32", -9999, "Fill"))
    with rasterio.open(tmp_path / "it.tif") as raster:
        assert (raster.read(1) == -9999).all() and (raster.read(1, out_shape=(5, 5)) == -9999).all()


def test_empty_blocks_take_no_room_and_nan_is_no_data(tmp_path):
    write(tmp_path / "it.tif", np.full((1100, 1500), np.nan), Band("float32", -9999, ""))
    with rasterio.open(tmp_path / "it.tif") as raster:
        assert raster.get_tag_item("BLOCK_OFFSET_0_0", "TIFF", bidx=1) is None
        assert raster.read(1, masked=True).count() == 0


def test_a_crs_with_no_code_is_kept(tmp_path):
    write(tmp_path / "it.tif", np.ones((9, 9)), Band("uint8", 0, ""), CUSTOM_CRS)
    with rasterio.open(tmp_path / "it.tif") as raster:
        same = pyproj.Transformer.from_crs(CUSTOM_CRS, raster.crs.to_wkt(), always_xy=True)
    assert same.transform(5000, 90_000) == pytest.approx((5000, 90_000), abs=1e-3)
