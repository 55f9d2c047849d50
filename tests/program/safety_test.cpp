// Untrusted scenarios: those that exceed a limit, and those whose files refer to other hosts or folders.
#include <arpa/inet.h>
#include <cpl_http.h>
#include <ogrsf_frmts.h>
#include <unistd.h>

#include <set>

#include "io/dataset.hpp"
#include "support/program.hpp"

namespace throng::test {
namespace {

/// Listens on a free port of this machine, and never answers.
class Listener {
 public:
  Listener() : socket_(socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)) {
    sockaddr_in address{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
    socklen_t size = sizeof address;
    auto* general = reinterpret_cast<sockaddr*>(&address);
    if (bind(socket_, general, size) != 0 || listen(socket_, 64) != 0 ||
        getsockname(socket_, general, &size) != 0)
      throw std::runtime_error("cannot listen");
    port = ntohs(address.sin_port);
    url = fmt::format("http://127.0.0.1:{}", port);
  }
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;
  ~Listener() { close(socket_); }

  /// Returns the number of connections since the last call.
  [[nodiscard]] int connections() const {
    int count = 0;
    for (int client = 0; (client = accept(socket_, nullptr, nullptr)) >= 0; ++count) close(client);
    return count;
  }

  int port = 0;
  std::string url;

 private:
  int socket_;
};

class UntrustedInput : public Program {
 protected:
  void SetUp() override {
    folder.write("it.toml", scenario(box(0, 0, 9, 9), "LINESTRING (9 2, 9 4)", "count = 3"));
  }

  /// Runs the scenario in an environment in which GDAL and PROJ would use the network.
  int run_with(const std::string& override) {
    return shell(
        "no_proxy=127.0.0.1 GDAL_HTTP_TIMEOUT=1 PGCONNECT_TIMEOUT=1 PROJ_NETWORK=ON PROJ_NETWORK_ENDPOINT=" +
        server.url + " timeout -s KILL 30 " +
        command("run it.toml -o results --force --set \"" + override + "\""));
  }
  [[nodiscard]] std::set<std::filesystem::path> files() const {
    return {std::filesystem::directory_iterator(folder / ""), {}};
  }

  Listener server;
  const std::string square =
      R"("features": [{"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [[[0,0],[9,0],[9,9],[0,9],[0,0]]]}}])";
};

TEST_F(UntrustedInput, CannotReachTheNetwork) {
  const char* const options[] = {"TIMEOUT=1", "PROXY=", nullptr};
  CPLHTTPDestroyResult(CPLHTTPFetch(server.url.c_str(), options));
  ASSERT_EQ(server.connections(), 1) << "the listener must notice a connection";

  const std::string& url = server.url;
  const auto vector = [](const std::string& source) {
    return "<OGRVRTDataSource><OGRVRTLayer name='a'><SrcDataSource>" + source +
           "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>";
  };
  const std::string raster =
      "<VRTDataset rasterXSize='1' rasterYSize='1'><GeoTransform>0,9,0,9,0,-9</GeoTransform><Metadata><MDI "
      "key='INTERNAL_MASK_FLAGS_1'>2</MDI></Metadata>"
      "<VRTRasterBand dataType='Byte' band='1'><SimpleSource><SourceFilename>/vsicurl_streaming/" +
      url + "/a.tif</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>";
  folder.write("web.vrt", vector("/vsicurl/" + url + "/a.shp"));
  folder.write("database.shp", vector(fmt::format("PG:host=127.0.0.1 port={} dbname=a", server.port)));
  folder.write("service.xml", "<OGRWFSDataSource><URL>" + url + "/wfs</URL></OGRWFSDataSource>");
  folder.write("picture.tif", raster);
  for (const std::string& override :
       Overrides{"map.walkable=" + url + "/a.geojson", "map.walkable=/vsicurl/" + url + "/a.shp",
                 "map.walkable=web.vrt", "map.walkable=database.shp", "map.walkable=service.xml",
                 "map.raster=picture.tif", "map.walkable={ file = 'web.vrt', crs = '" + url + "/crs' }"}) {
    EXPECT_EQ(run_with(override), 2) << override;
    EXPECT_EQ(server.connections(), 0) << override;
  }

  // These files hold their own data but also refer to the server, so they may be accepted or refused.
  folder.write("masked.asc", "ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 9\n1\n");
  folder.write("masked.asc.msk", raster);
  folder.write("linked.geojson",
               R"({"type": "FeatureCollection", "crs": {"type": "link", "properties": {"href": ")" + url +
                   R"(/crs"}}, )" + square + "}");
  folder.write("shifted.wkt", box(3, 50, 3.0001, 50.0001));
  for (const std::string& override :
       Overrides{"map.raster=masked.asc", "map.obstacles=linked.geojson",
                 "map.walkable={ file = 'shifted.wkt', crs = '+proj=longlat +ellps=intl +nadgrids=" + url +
                     "/grid.tif' }"}) {
    const int status = run_with(override);
    EXPECT_TRUE(status == 0 || status == 2) << status << " " << folder.read("err");
    EXPECT_EQ(server.connections(), 0) << override;
  }
}

TEST_F(UntrustedInput, NothingIsWrittenBesideTheInputsAndForceSparesOtherFiles) {
  folder.write("map.gml",
               "<ogr:FeatureCollection xmlns:ogr='o' "
               "xmlns:gml='http://www.opengis.net/gml'><gml:featureMember><ogr:a><ogr:geometryProperty>"
               "<gml:Polygon><gml:outerBoundaryIs><gml:LinearRing><gml:coordinates>0,0 9,0 9,9 0,9 "
               "0,0</gml:coordinates></gml:LinearRing></gml:outerBoundaryIs></gml:Polygon>"
               "</ogr:geometryProperty></ogr:a></gml:featureMember></ogr:FeatureCollection>");
  ASSERT_EQ(shell("mkdir results && echo mine >results/notes.txt && echo mine >kept && ln -s ../kept "
                  "results/agents.csv"),
            0);
  const auto before = files();
  EXPECT_EQ(run_with("map.walkable=map.gml"), 0) << folder.read("err");
  EXPECT_EQ(run_with("exit.name=../escape"), 0);
  EXPECT_EQ(files(), before);
  EXPECT_EQ(folder.read("results/notes.txt") + folder.read("kept"), "mine\nmine\n");
}

/// Writes a small GeoPackage with an SQL view that yields gigabytes of geometry.
void write_package(const std::filesystem::path& path, int rows, int bytes_each) {
  register_drivers();
  const GDALDatasetUniquePtr package(
      GetGDALDriverManager()->GetDriverByName("GPKG")->Create(path.c_str(), 0, 0, 0, GDT_Unknown, nullptr));
  package->CreateLayer("small", nullptr, wkbPolygon, nullptr)->SyncToDisk();
  for (const std::string& statement :
       Overrides{fmt::format("CREATE VIEW huge AS WITH RECURSIVE rows(fid) AS (SELECT 1 UNION ALL SELECT fid "
                             "+ 1 FROM rows LIMIT {}) SELECT fid, zeroblob({}) AS geom FROM rows",
                             rows, bytes_each),
                 "INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('huge', 'features', -1)",
                 "INSERT INTO gpkg_geometry_columns VALUES ('huge', 'geom', 'POLYGON', -1, 0, 0)"})
    package->ExecuteSQL(statement.c_str(), nullptr, nullptr);
}

TEST_F(UntrustedInput, PastALimitIsRefusedUnderACapOnMemory) {
  write_package(folder / "huge.gpkg", 60, 60'000'000);
  write_package(folder / "large.gpkg", 20'000, 60'000);
  ASSERT_EQ(
      shell("truncate -s 5G huge.wkt huge.geojson && truncate -s 1G large.wkt && { echo x,y; yes 1,1 | head "
            "-100001; } >exits.csv"),
      0);
  std::string nested;
  std::string key = "a";
  for (int depth = 0; depth < 3000; ++depth)
    std::tie(nested, key) = std::pair(nested + "GEOMETRYCOLLECTION (", key + ".a");
  for (const auto& [arguments, message] : std::vector<std::pair<std::string, std::string>>{
           {"run it.toml --set population.count=2e9", "'count'"},
           {"run it.toml --set population.count=5e7", "GB of memory"},
           {"ensemble it.toml --runs 99999999", "--runs"},
           {"run it.toml --set 'map.walkable=" + box(0, 0, 3e5, 9) + "'", "260 km is the most"},
           {"run it.toml --set map.cell=0.1 --set 'map.walkable=" + box(0, 0, 9e3, 9e3) + "'",
            "Raise 'cell'"},
           {"run it.toml --set map.cell=1 --set 'map.walkable=" + box(0, 0, 2e4, 2e4) + "'", "GB of memory"},
           {"run it.toml --set exit.area=exits.csv --set exit.radius=1", "over 100000 exits"},
           {"run it.toml --set map.walkable=huge.wkt", "4 GB is the most"},
           {"run it.toml --set map.walkable=large.wkt", "GB of memory"},
           {"run it.toml --set map.walkable=huge.geojson", "4 GB is the most"},
           {R"(run it.toml --set 'map.walkable={ file = "huge.gpkg", layer = "huge" }')", "vertices"},
           {R"(run it.toml --set 'map.walkable={ file = "large.gpkg", layer = "huge" }')", "GB of memory"},
           {"run it.toml --set 'map.walkable=" + nested + "'", "nested over 32"},
           {"run it.toml --set " + key + "=1", "over 200 parts"},
           {"run it.toml --set seed=" + std::string(3000, '['), "nested"}}) {
    EXPECT_EQ(shell("ulimit -v 2000000; " + command(arguments + " --backend cpu --threads 2")), 2) << message;
    EXPECT_TRUE(contains(folder.read("err"), message));
  }
}

}  // namespace
}  // namespace throng::test
